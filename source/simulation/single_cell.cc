#include "base/file.h"
#include "measures/beat_detector.h"
#include "output/report/report.h"
#include "output/tables/time_series.h"
#include "simulation/pacing.h"
#include "storage/output_directory.h"

#include <emi/base/version.h>

namespace emi
{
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
  OutputDirectory directory(setup.directory, setup.options.overwrite);
  for (const Stimuli::Item &item : setup.stimuli.items())
    if (item.stimulus->kind() != Stimulus::Kind::membrane_current)
      setup.console.warn("The stimulus '", item.name,
                         "' is no membrane current, so it does not act on a single cell.");

  RunSummary summary;
  summary.data = {{"version", EMI_VERSION}, {"status", "finished"}, {"ranks", 1}, {"cells", 1}};
  IsolatedPatch cell(setup, settings);
  const std::uint64_t start = settings.pacing_beats > 0 ? pace(cell, setup, settings, summary) : 0;
  const std::string paced_state = cell.as_parameters();

  directory.begin(true);
  replace_file(setup.directory + "/parameters.prm", setup.parameters.print());
  TimeSeries series(setup.directory + "/probes.csv", {"v"}, true);
  std::vector<std::string> columns = setup.states->names();
  for (std::string &column : columns)
    column.insert(0, "v: ");
  TimeSeries states(setup.directory + "/states.csv", columns, !columns.empty());
  BeatDetector detector(1);
  Step step;
  step.tick = setup.time.tick;
  for (std::uint64_t now = start, n_ticks = 1;; now += n_ticks, ++step.number)
  {
    step.time_reached = setup.time.time_at(now);
    step.length = setup.time.time_at(n_ticks);
    series.add_row(step.time(), cell.v());
    std::vector<double> values;
    for (const auto &[name, at_node] : setup.states->at(step.number, 1))
      values.push_back(at_node[0]);
    states.add_row(step.time(), values);
    detector.add(step, cell.v().data());
    if (now == setup.time.n_ticks)
      break;
    n_ticks = cell.advance(now, setup.time.n_ticks);
  }
  summary.data["steps"] = step.number;
  summary.data["rejected_steps"] = cell.n_rejected();
  series.flush();
  states.flush();
  replace_file(setup.directory + "/state.prm",
               settings.pacing_beats > 0 ? paced_state : cell.as_parameters());

  summarize_probe(detector, "v", summary);
  summary.set({"end_ms"}, setup.time.time_at(setup.time.n_ticks));
  summary.set({"seconds", "total"}, clock.seconds());
  summary.data["warnings"] = setup.console.warnings_given();
  write_summary_and_report(setup.directory, summary, setup.options.title, setup.parameters.print());
  setup.console.say("The single cell fired ", detector.beats().size(),
                    detector.beats().size() == 1 ? " time" : " times", ". The results are in '",
                    setup.directory, "'; include its state.prm to start a run from this cell.");
}
} // namespace emi
