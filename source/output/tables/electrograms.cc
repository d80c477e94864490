#include "base/mpi.h"
#include "measures/field_potentials.h"
#include "measures/signal_beats.h"
#include "output/tables/electrode_layout.h"
#include "output/tables/probe_points.h"
#include "output/tables/time_series.h"

#include <emi/base/registry.h>

#include <utility>

namespace emi
{
namespace
{
/// `electrograms.csv`: the potentials of the bath probes and of the electrodes.
class Electrograms final : public Output
{
public:
  explicit Electrograms(const Parameters &parameters)
      : points(read_probes(
            parameters, "Bath probes",
            "Points at whose nearest node of the bath, or of a cleft, the potential is recorded.")),
        layout(parameters, names_of(points)),
        nearest_beats(layout.electrodes.size())
  {
  }

  void start(const RunView &run) override
  {
    std::vector<std::string> columns = names_of(points);
    for (const auto &[name, wanted] : points)
      check_distance(run, name, wanted, probes.emplace_back(run.probe_bath(wanted)), "bath");
    if (!layout.electrodes.empty())
      for (ElectrodeLayout::Source &source : layout.connect(run))
      {
        probes.push_back(std::move(source.probe));
        kinds.push_back(source.kind);
      }
    for (const ElectrodeLayout::Electrode &electrode : layout.electrodes)
    {
      columns.push_back(electrode.name);
      probes.push_back(run.probe_membrane(electrode.centre));
    }
    series.emplace(run.path("electrograms.csv"), columns,
                   !columns.empty() && mpi::rank(run.communicator()) == 0);
  }

  void record(const RunView &run) override
  {
    std::vector<double> values(probes.size());
    for (std::size_t p = 0; p < probes.size(); ++p)
      values[p] = probes[p].summand();
    mpi::reduce(run.communicator(), MPI_SUM, values.data(), values.size());
    std::vector<double> row = values;
    row.resize(membrane_probe(0));
    for (std::size_t e = 0; e < nearest_beats.size(); ++e)
    {
      if (const std::optional<std::size_t> reference = layout.electrodes[e].reference)
        row[points.size() + e] -= values[points.size() + *reference];
      nearest_beats[e].add(run.step(), values[membrane_probe(e)]);
    }
    series->add_row(run.step().time(), row);
  }

  void serialize(const RunView &run, Archive &archive) override
  {
    if (const std::string warning = series->serialize(archive); !warning.empty())
      run.warn(warning);
    for (std::size_t e = 0; e < nearest_beats.size(); ++e)
      nearest_beats[e].serialize(archive, "electrodes", layout.electrodes[e].centre,
                                 run.dimension());
  }

  void finish(const RunView &run, Summary &summary) override
  {
    series->flush();
    if (layout.electrodes.empty())
      return;
    const std::vector<StimulusOutline> stimuli = run.stimuli();
    if (mpi::rank(run.communicator()) != 0)
      return;
    const std::vector<FieldPotentials> measures = measure_traces(run, stimuli);
    for (std::size_t e = 0; e < measures.size(); ++e)
    {
      const std::string &name = layout.electrodes[e].name;
      summary.set_text({"electrodes", name, "reads"}, kinds[e]);
      for (unsigned d = 0; d < run.dimension(); ++d)
        summary.set({"electrodes", name, "xyz"[d] + std::string("_um")},
                    probes[points.size() + e].position[d]);
      measures[e].summarize(name, summary);
    }
  }

private:
  std::size_t membrane_probe(const std::size_t electrode) const
  {
    return points.size() + layout.electrodes.size() + electrode;
  }

  /// When the first stimulus comes on, unless a membrane fires before; then zero. Unlike cells even
  /// out their voltages at the start of a run, which must not pass for a spike.
  double time_of_first_cause(const RunView &run, const std::vector<StimulusOutline> &stimuli) const
  {
    double first_beat = Box::far;
    for (const SignalBeats &signal : nearest_beats)
      if (signal.n_beats() > 0)
        first_beat = std::min(first_beat, signal.beats()[0].activation);
    const double tick = run.step().tick;
    for (std::uint64_t k = 0; first_beat < Box::far && static_cast<double>(k) * tick < first_beat;
         ++k)
      for (const StimulusOutline &stimulus : stimuli)
        if (stimulus.level(static_cast<double>(k) * tick, tick) != 0)
          return (static_cast<double>(k) - 0.5) * tick;
    return 0;
  }

  /// They are read back from the file, which also has the rows from before a checkpoint.
  std::vector<FieldPotentials> measure_traces(const RunView &run,
                                              const std::vector<StimulusOutline> &stimuli) const
  {
    std::vector<FieldPotentials> measures;
    for (std::size_t e = 0; e < nearest_beats.size(); ++e)
      measures.emplace_back(nearest_beats[e].beats(), layout.electrodes[e].reference.has_value());
    std::vector<double> levels(stimuli.size(), 0.);
    double before = 0;
    double last_switch = 0;
    const double begin = time_of_first_cause(run, stimuli);
    read_time_series(run.path("electrograms.csv"),
                     [&](const std::vector<double> &row)
                     {
                       for (std::size_t s = 0; s < stimuli.size() && row[0] > before; ++s)
                         if (const double level = stimuli[s].level(before, row[0] - before);
                             std::abs(std::exchange(levels[s], level) - level) > 0.1)
                           last_switch = before;
                       before = row[0];
                       // The membranes that a stimulus acts on take about this long to follow it.
                       const double artefact = std::max(0.25, 2.5 * run.step().tick);
                       for (std::size_t e = 0; e < measures.size() && row[0] >= begin; ++e)
                         measures[e].add(row[0], row.at(1 + series->column(points.size() + e)),
                                         row[0] < last_switch + artefact);
                     });
    return measures;
  }

  NamedPoints points;
  ElectrodeLayout layout;
  std::vector<std::string> kinds;

  /// The bath probes, the electrodes, and then the membrane nearest each of those.
  std::vector<RunView::Probe> probes;
  std::vector<SignalBeats> nearest_beats;
  std::optional<TimeSeries> series;
};

const bool has_electrograms = Registry<Output>::add<Electrograms>("electrograms");
} // namespace
} // namespace emi
