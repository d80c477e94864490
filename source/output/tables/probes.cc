#include "base/mpi.h"
#include "base/text.h"
#include "measures/beat_detector.h"
#include "measures/conduction.h"
#include "output/tables/time_series.h"

#include <emi/base/registry.h>

namespace emi
{
namespace
{
using NamedPoints = std::vector<std::pair<std::string, Point>>;

NamedPoints read_probes(const Parameters &parameters, const std::string &entry,
                        const std::string &doc)
{
  NamedPoints points = parameters.named_points(entry, doc + " As in 'A: 10, 20; B: 30, 20'.");
  for (const auto &point : points)
    if (point.first == "time_ms")
      parameters.refuse(entry, "uses the name 'time_ms', which the first column has");
  return points;
}

std::vector<std::string> names_of(const NamedPoints &points)
{
  std::vector<std::string> names;
  for (const auto &point : points)
    names.push_back(point.first);
  return names;
}

/// Warns if a probe's node is further away than the size of the faces can explain.
void check_distance(const RunView &run, const std::string &name, const Point &wanted,
                    const RunView::Probe &probe, const char *what)
{
  const Point &found = probe.position;
  if (norm(found - wanted) > 2 * probe.largest_face)
    run.warn(concatenate("The probe '", name, "' is ", format_number(norm(found - wanted), 4),
                         " µm from the nearest ", what, " node, at ",
                         format_position(found, run.dimension()), ", and reads that one."));
}

/// `probes.csv` and `states.csv`: v and the states at chosen points, with their beats and the
/// velocities between them.
class Probes final : public Output
{
public:
  explicit Probes(const Parameters &parameters)
      : probes(read_probes(parameters, "Probes",
                           "Points at whose nearest membrane node v is recorded.")),
        detectors(probes.size(), BeatDetector(1))
  {
  }

  void start(const RunView &run) override
  {
    for (auto &[name, position] : probes)
    {
      const RunView::Probe &probe = readers.emplace_back(run.probe_membrane(position));
      check_distance(run, name, position, probe, "membrane");
      position = probe.position;
    }
    std::vector<std::string> columns;
    for (const auto &state : run.recorded_states())
      for (const auto &probe : probes)
        columns.push_back(probe.first + ": " + state.first);
    states.emplace(run.path("states.csv"), columns,
                   !columns.empty() && mpi::rank(run.communicator()) == 0);
    series.emplace(run.path("probes.csv"), names_of(probes), mpi::rank(run.communicator()) == 0);
  }

  void record(const RunView &run) override
  {
    values.clear();
    for (const RunView::Probe &probe : readers)
      values.push_back(probe.summand());
    for (const auto &[name, at_nodes] : run.recorded_states())
      for (const RunView::Probe &probe : readers)
        values.push_back(probe.node ? at_nodes[*probe.node] : 0);
    mpi::reduce(run.communicator(), MPI_SUM, values.data(), values.size());
    for (std::size_t p = 0; p < probes.size(); ++p)
      detectors[p].add(run.step(), &values[p]);
    states->add_row(run.step().time(), {values.begin() + probes.size(), values.end()});
    values.resize(probes.size());
    series->add_row(run.step().time(), values);
  }

  void serialize(const RunView &run, Archive &archive) override
  {
    for (TimeSeries *file : {&*series, &*states})
      if (const std::string warning = file->serialize(archive); !warning.empty())
        run.warn(warning);
    std::map<std::array<double, 3>, std::size_t> first_at;
    for (std::size_t p = 0; p < probes.size(); ++p)
      if (const std::size_t first = first_at.emplace(probes[p].second, p).first->second; first == p)
        serialize_detector(archive, detectors[p], probes[p].second, run.dimension());
      else
        detectors[p] = detectors[first];
  }

  void finish(const RunView &, Summary &summary) override
  {
    series->flush();
    states->flush();
    for (std::size_t p = 0; p < probes.size(); ++p)
      summarize_probe(detectors[p], probes[p].first, summary);
    const auto activation = [&](const std::size_t p)
    { return detectors[p].beats().empty() ? NAN : detectors[p].beats()[0].activation[0]; };
    for (std::size_t p = 1; p < probes.size(); ++p)
      summary.set({"conduction_velocity", "between_probes_m_per_s",
                   probes[p - 1].first + " to " + probes[p].first},
                  velocity_of(norm(probes[p].second - probes[p - 1].second),
                              activation(p) - activation(p - 1)));
  }

private:
  /// By position, so that a probe may be renamed, and a moved one starts afresh.
  static void serialize_detector(Archive &archive, BeatDetector &detector, const Point &position,
                                 const unsigned dimension)
  {
    std::vector<double> packed{static_cast<double>(detector.beats().size())};
    if (!archive.is_loading())
      detector.serialize([&](const std::string &, std::vector<double> &value)
                         { packed.push_back(value[0]); });
    std::string name = "probes/at";
    for (unsigned d = 0; d < dimension; ++d)
      name += "_" + format_number(std::round(position[d] * 1e3) / 1e3 + 0., 12);
    if (!archive.global(name, packed) || !archive.is_loading())
      return;
    detector.pad(static_cast<std::size_t>(packed[0]));
    std::size_t next = 1;
    detector.serialize([&](const std::string &, std::vector<double> &value)
                       { value[0] = packed.at(next++); });
  }

  NamedPoints probes;
  std::vector<RunView::Probe> readers;
  std::vector<double> values;
  std::vector<BeatDetector> detectors;
  std::optional<TimeSeries> series;
  std::optional<TimeSeries> states;
};

/// `electrograms.csv`: the potential at chosen points of the bath.
class Electrograms final : public Output
{
public:
  explicit Electrograms(const Parameters &parameters)
      : points(read_probes(
            parameters, "Bath probes",
            "Points at whose nearest node of the bath, or of a cleft, the potential is recorded.")),
        values(points.size())
  {
  }

  void start(const RunView &run) override
  {
    for (const auto &[name, wanted] : points)
      check_distance(run, name, wanted, probes.emplace_back(run.probe_bath(wanted)), "bath");
    series.emplace(run.path("electrograms.csv"), names_of(points),
                   !points.empty() && mpi::rank(run.communicator()) == 0);
  }

  void record(const RunView &run) override
  {
    for (std::size_t p = 0; p < probes.size(); ++p)
      values[p] = probes[p].summand();
    mpi::reduce(run.communicator(), MPI_SUM, values.data(), values.size());
    series->add_row(run.step().time(), values);
  }

  void serialize(const RunView &run, Archive &archive) override
  {
    if (const std::string warning = series->serialize(archive); !warning.empty())
      run.warn(warning);
  }

  void finish(const RunView &, Summary &) override { series->flush(); }

private:
  NamedPoints points;
  std::vector<RunView::Probe> probes;
  std::vector<double> values;
  std::optional<TimeSeries> series;
};

const bool registered =
    Registry<Output>::add<Probes>("probes") && Registry<Output>::add<Electrograms>("electrograms");
} // namespace
} // namespace emi
