#include "base/file.h"
#include "measures/rhythm/afterdepolarisations.h"
#include "measures/rhythm/rhythm.h"
#include "measures/signal_beats.h"
#include "output/report/run_summary.h"
#include "output/tables/time_series.h"
#include "simulation/pacing.h"
#include "storage/output_directory.h"

#include <emi/base/version.h>

namespace emi
{
namespace
{
/// The beats, the rhythm and the afterdepolarisations of the one voltage.
class CellMeasures
{
public:
  void add(const Step &step, const double v, const Stimuli &stimuli)
  {
    signal.add(step, v);
    const bool is_stimulated = std::any_of(stimuli.items().begin(), stimuli.items().end(),
                                           [](const auto &item) { return item.level != 0; });
    const double push = is_stimulated ? NAN : 0;
    humps.add(step, &v, &push, signal.present(), Selection::all(1));
  }

  std::size_t n_beats() const { return signal.n_beats(); }

  std::function<double()> follow(const std::string &measure) const
  {
    return signal.follow("v", measure);
  }

  void summarize(Summary &summary) const
  {
    signal.summarize("v", summary);
    summary.set({"probes", "v", "afterdepolarisations"}, humps.found.size());
    RecentBeats recent(1);
    const std::vector<Beat> beats = signal.beats();
    for (const Beat &beat : beats)
    {
      recent.add_activation(0, beat.activation);
      if (&beat != &beats.back() || !std::isnan(beat.apd90))
        recent.add_duration(0, beat.apd90);
    }
    recent.summarize(MPI_COMM_SELF, summary);
  }

private:
  SignalBeats signal;
  Afterdepolarisations humps{1};
};
} // namespace

SingleCellSettings::SingleCellSettings(const Parameters &root, const bool in_use)
    : parameters(root.subsection("Single cell").unused(!in_use)),
      region(parameters.text(
          "Region", "",
          "For --single-cell: the region whose model runs. Empty for the main model.")),
      pacing_beats(parameters.integer(
          "Pacing beats", 0, {0, 1e6},
          "Before the recorded run, the S1 pulse is repeated at most this often.")),
      tolerance(parameters.real("Steady tolerance", 1e-5, "", Range::at_least(0),
                                "Pacing ends when no state changes by more than this share of its "
                                "size in a beat, or in a rhythm of several."))
{
}

void run_single_cell(Setup &setup, const SingleCellSettings &settings)
{
  const Stopwatch clock;
  if (setup.earlier_run.is_given())
    setup.earlier_run.refuse(
        "is for a tissue, and not for --single-cell. Include the state.prm of a cell instead");
  OutputDirectory directory(setup.directory, setup.options.overwrite);
  for (const Stimuli::Item &item : setup.stimuli.items())
    if (item.stimulus->kind() != Stimulus::Kind::membrane_current)
      setup.console.warn("The stimulus '", item.name,
                         "' is no membrane current, so it does not act on a single cell.");

  if (setup.ions.move)
    setup.console.warn("A single cell has no bath, so its 'Ions' keep their first concentrations.");

  RunSummary summary;
  summary.data = {{"version", EMI_VERSION}, {"status", "finished"}, {"ranks", 1}, {"cells", 1}};
  IsolatedPatch cell(setup, settings);
  const std::uint64_t start = settings.pacing_beats > 0 ? pace(cell, setup, settings, summary) : 0;
  const std::string paced_state = cell.as_parameters();
  CellMeasures measures;
  setup.stop_rule.start(setup, {MPI_COMM_SELF,
                                [&](const std::string &name)
                                {
                                  return name == "probes.v.voltage_mv"
                                             ? std::function([&] { return cell.v()[0]; })
                                             : measures.follow(name);
                                },
                                [](double, double) { return false; }});

  directory.begin(true);
  replace_file(setup.directory + "/parameters.prm", setup.parameters.print());
  TimeSeries series(setup.directory + "/probes.csv", {"v"}, true);
  std::vector<std::string> columns;
  for (const auto &[name, unit] : setup.states->units())
  {
    columns.push_back("v: " + name);
    summary.set_text({"units", name}, unit);
  }
  TimeSeries states(setup.directory + "/states.csv", columns, !columns.empty());
  Step step;
  step.tick = setup.time.tick;
  step.end_time = setup.time.end();
  for (std::uint64_t now = start, n_ticks = 1;; now += n_ticks, ++step.number)
  {
    step.time_reached = setup.time.time_at(now);
    step.length = setup.time.time_at(n_ticks);
    series.add_row(step.time(), cell.v());
    states.add_row(step.time(), setup.states->at_node(0, cell.v()));
    measures.add(step, cell.v()[0], setup.stimuli);
    setup.stop_rule.look(step, cell.v());
    if (now == setup.time.n_ticks || setup.stop_rule.is_met())
      break;
    n_ticks = cell.advance(now, setup.time.n_ticks);
  }
  summary.data["steps"] = step.number;
  summary.data["rejected_steps"] = cell.n_rejected();
  series.flush();
  states.flush();
  replace_file(setup.directory + "/state.prm",
               settings.pacing_beats > 0 ? paced_state : cell.as_parameters());

  measures.summarize(summary);
  for (const auto &[name, values] : cell.drawn_values())
    summary.set({"drawn", name}, values[0]);
  setup.stop_rule.summarize(summary);
  summary.set({"end_ms"}, step.time());
  summary.set({"seconds", "total"}, clock.seconds());
  setup.write_summary(summary);
  setup.console.say("The single cell fired ", measures.n_beats(),
                    measures.n_beats() == 1 ? " time" : " times", ". The results are in '",
                    setup.directory, "'; include its state.prm to start a run from this cell.");
}
} // namespace emi
