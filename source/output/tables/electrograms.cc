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
      : points(read_bath_probes(parameters)),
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
    if (!layout.electrodes.empty())
      stimuli = run.stimuli();
    levels.assign(stimuli.size(), 0.);
    series.emplace(run.path("electrograms.csv"), columns,
                   !columns.empty() && mpi::rank(run.communicator()) == 0);
  }

  void record(const RunView &run) override
  {
    if (!run.step().has_windows)
      record_tick(run);
  }

  void record_tick(const RunView &run) override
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
    if (const Step &step = run.step(); step.number > 0)
      note_switches(step.time() - step.length, step.length);
  }

  void serialize(const RunView &run, Archive &archive) override
  {
    if (const std::string warning = series->serialize(archive); !warning.empty())
      run.warn(warning);
    for (std::size_t e = 0; e < nearest_beats.size(); ++e)
      nearest_beats[e].serialize(archive, "electrodes", layout.electrodes[e].centre,
                                 run.dimension());
    const bool is_found = archive.global("electrodes/switches", switches);
    // Without them, as before release 1.2, the present stimuli stand for the past too.
    const Step &step = run.step();
    for (auto k = is_found ? std::llround(step.time() / step.tick) - 1 : 0;
         archive.is_loading() && !stimuli.empty() &&
         (static_cast<double>(k) + 0.5) * step.tick < step.time();
         ++k)
      note_switches(static_cast<double>(k) * step.tick, step.tick, !is_found);
  }

  void finish(const RunView &run, Summary &summary) override
  {
    series->flush();
    if (layout.electrodes.empty())
      return;
    if (mpi::rank(run.communicator()) != 0)
      return;
    const std::vector<FieldPotentials> measures = measure_traces(run);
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

  /// For a step that has been taken. A program may change the stimuli later.
  void note_switches(const double start, const double length, const bool counts = true)
  {
    for (std::size_t s = 0; s < stimuli.size(); ++s)
      if (const double level = stimuli[s].level(start, length);
          std::abs(std::exchange(levels[s], level) - level) > 0.1 && counts)
        switches.push_back(start);
  }

  /// When the first stimulus comes on, unless a membrane fires before; then zero. Unlike cells even
  /// out their voltages at the start of a run, which must not pass for a spike.
  double time_of_first_cause() const
  {
    const auto fires_before = [&](const SignalBeats &signal)
    { return signal.n_beats() > 0 && signal.beats()[0].activation < switches[0]; };
    return switches.empty() || std::any_of(nearest_beats.begin(), nearest_beats.end(), fires_before)
               ? 0
               : switches[0];
  }

  /// They are read back from the file, which also has the rows from before a checkpoint.
  std::vector<FieldPotentials> measure_traces(const RunView &run) const
  {
    std::vector<FieldPotentials> measures;
    for (std::size_t e = 0; e < nearest_beats.size(); ++e)
      measures.emplace_back(nearest_beats[e].beats(), layout.electrodes[e].reference.has_value());
    const double half_tick = run.step().tick / 2;
    const double begin = time_of_first_cause() - half_tick;
    // The membranes that a stimulus acts on take about this long to follow it.
    const double artefact = std::max(0.25, 5 * half_tick);
    const auto add_row = [&](const std::vector<double> &row)
    {
      const auto next = std::lower_bound(switches.begin(), switches.end(), row[0] - half_tick);
      const double last_switch = next == switches.begin() ? 0 : next[-1];
      for (std::size_t e = 0; e < measures.size() && row[0] >= begin; ++e)
        measures[e].add(row[0], row.at(1 + series->column(points.size() + e)),
                        row[0] < last_switch + artefact);
    };
    read_time_series(run.path("electrograms.csv"), add_row);
    return measures;
  }

  NamedPoints points;
  ElectrodeLayout layout;
  std::vector<std::string> kinds;

  /// The bath probes, the electrodes, and then the membrane nearest each of those.
  std::vector<RunView::Probe> probes;
  std::vector<SignalBeats> nearest_beats;
  std::optional<TimeSeries> series;

  // Only with electrodes.
  std::vector<StimulusOutline> stimuli;
  std::vector<double> levels;   ///< In the last step.
  std::vector<double> switches; ///< In ms: the starts of the steps in which a level has jumped.
};

const bool has_electrograms = Registry<Output>::add<Electrograms>("electrograms");
} // namespace
} // namespace emi
