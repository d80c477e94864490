#include "base/mpi.h"
#include "measures/measure.h"
#include "measures/signal_beats.h"
#include "output/tables/probe_points.h"
#include "output/tables/time_series.h"

#include <emi/base/registry.h>

#include <map>

namespace emi
{
namespace
{
/// `probes.csv` and `states.csv`: v and the states at chosen points, with their beats and the
/// velocities between them.
class Probes final : public Output
{
public:
  explicit Probes(const Parameters &parameters)
      : probes(read_probes(parameters, "Probes",
                           "Points at whose nearest membrane node v is recorded.")),
        signals(probes.size())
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
    n_states = run.recorded_units().size();
    for (const auto &state : run.recorded_units())
      for (const auto &probe : probes)
        columns.push_back(probe.first + ": " + state.first);
    states.emplace(run.path("states.csv"), columns,
                   !columns.empty() && mpi::rank(run.communicator()) == 0);
    series.emplace(run.path("probes.csv"), names_of(probes), mpi::rank(run.communicator()) == 0);
  }

  void record(const RunView &run) override
  {
    if (!run.step().has_windows)
      record_tick(run);
  }

  void record_tick(const RunView &run) override
  {
    values.clear();
    for (const RunView::Probe &probe : readers)
      values.push_back(probe.summand());
    values.resize((1 + n_states) * probes.size(), 0.);
    for (std::size_t p = 0; p < probes.size(); ++p)
      if (const std::optional<unsigned> node = readers[p].node)
      {
        const std::vector<double> own = run.recorded_at(*node);
        for (std::size_t s = 0; s < n_states; ++s)
          values[(1 + s) * probes.size() + p] = own[s];
      }
    mpi::reduce(run.communicator(), MPI_SUM, values.data(), values.size());
    for (std::size_t p = 0; p < probes.size(); ++p)
      signals[p].add(run.step(), values[p]);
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
        signals[p].serialize(archive, "probes", probes[p].second, run.dimension());
      else
        signals[p] = signals[first];
  }

  void finish(const RunView &run, Summary &summary) override
  {
    series->flush();
    states->flush();
    for (std::size_t p = 0; p < probes.size(); ++p)
      signals[p].summarize(probes[p].first, summary);
    for (const auto &[name, unit] : run.recorded_units())
      summary.set_text({"units", name}, unit);
    for (std::size_t p = 1; p < probes.size(); ++p)
      velocity_to(p).write(summary,
                           {"conduction_velocity", "between_probes_m_per_s", stretch_to(p)});
  }

  std::function<double()> follow(const RunView &, const std::string &name) override
  {
    for (std::size_t p = 0; p < probes.size(); ++p)
      if (std::function<double()> reader = signals[p].follow(probes[p].first, name))
        return reader;
      else if (name == "probes." + probes[p].first + ".voltage_mv")
        return [this, p] { return readers[p].value(); };
      else if (p > 0 && name == "conduction_velocity.between_probes_m_per_s." + stretch_to(p))
        return [this, p] { return velocity_to(p).value; };
    return nullptr;
  }

private:
  std::string stretch_to(const std::size_t p) const
  {
    return probes[p - 1].first + " to " + probes[p].first;
  }

  Measure velocity_to(const std::size_t p) const
  {
    const auto activation = [&](const std::size_t k)
    { return signals[k].n_beats() == 0 ? NAN : signals[k].beats()[0].activation; };
    const double delay = activation(p) - activation(p - 1);
    return {velocity_of(norm(probes[p].second - probes[p - 1].second), delay),
            std::isnan(delay) ? "one of the two did not fire" : "the two fired together"};
  }

  NamedPoints probes;
  std::vector<RunView::Probe> readers;
  std::vector<double> values;
  std::size_t n_states = 0;
  std::vector<SignalBeats> signals;
  std::optional<TimeSeries> series;
  std::optional<TimeSeries> states;
};

const bool has_probes = Registry<Output>::add<Probes>("probes");
} // namespace
} // namespace emi
