#include "simulation/closing.h"

#include "base/instruction_set.h"
#include "base/text.h"
#include "output/report/run_summary.h"
#include "simulation/progress.h"

#include <emi/base/version.h>

namespace emi
{
namespace
{
Json describe(const Setup &setup, const TissueModel &model, const std::string &status)
{
  const SolverFacts solver = model.solver->facts();
  const Step &step = model.stepper->step();
  const TissueMeasures measures = model.tissue->measures();
  return {{"version", EMI_VERSION},
          {"status", status},
          {"ranks", mpi::size(model.tissue->communicator())},
          {"dimension", model.tissue->dimension()},
          {"resolution", setup.resolution->name()},
          {"cells", model.n_cells},
          {"cell_volume_fraction", measures.cell_fraction},
          {"membrane_area_um2", measures.membrane_area},
          {"junction_area_um2", measures.junction_area},
          {"cell_volume_um3", measures.cell_volume},
          {"neighbours_per_cell",
           2. * static_cast<double>(measures.n_junctions) / static_cast<double>(model.n_cells)},
          {"subdomains", model.n_subdomains},
          {"dofs", model.tissue->n_dofs()},
          {"coarse_dofs", solver.n_coarse_unknowns},
          {"coarse_solver", solver.coarse_solver},
          {"further_coarse_dofs", solver.further_levels},
          {"preconditioner_precision", solver.precision},
          {"epetra_applications",
           {{"schur_complement", solver.n_applications.first},
            {"preconditioner", solver.n_applications.second}}},
          {"instruction_set", name(instruction_set())},
          {"steps", step.number},
          {"rejected_steps", model.stepper->n_rejected()},
          {"ionic_sites", model.n_ionic_sites},
          {"end_ms", *to_number(format_number(step.time(), 12))},
          {"probes", Json::object()}};
}

void add_costs(const TissueModel &model, Json &summary)
{
  MPI_Comm comm = model.tissue->communicator();
  const auto spent = [&](const Timings::Task task) { return model.timings.seconds(task); };
  for (const auto &[part, seconds] :
       {std::pair("setup", model.setup_seconds),
        {"solver_setup", spent(Timings::solver_setup)},
        {"ionic", spent(Timings::ionic_models)},
        {"solve", spent(Timings::contacts) + spent(Timings::solves)},
        {"output", spent(Timings::outputs) + spent(Timings::checkpoints)},
        {"total", model.timings.total()}})
    summary["seconds"][part] = mpi::sum(comm, seconds) / mpi::size(comm);
  if (const double seconds =
          mpi::sum(comm, spent(Timings::windows) + spent(Timings::ticks_in_windows));
      seconds > 0)
    summary["seconds"]["windows"] = seconds / mpi::size(comm);
  if (model.ions != nullptr)
    summary["seconds"]["ions"] = mpi::sum(comm, spent(Timings::ions)) / mpi::size(comm);
  constexpr double mebibyte = 1 << 20;
  summary["peak_memory_mb"] = mpi::sum(comm, peak_memory()) / mebibyte;
  summary["peak_memory_per_rank_mb"] = mpi::max(comm, peak_memory()) / mebibyte;
}

/// For rank 0, which alone has the whole summary.
void say_goodbye(const Setup &setup, const TissueModel &model, const Json &summary)
{
  const Console &console = setup.console;
  const bool is_finished = summary["status"] == "finished";
  if (setup.stop_rule.is_met())
    console.say("The run ends early, since 'Stop when = ", setup.stop_rule.text(), "' holds.");
  console.say(is_finished ? "Finished " : "Stopped by a signal at ",
              format_number(model.stepper->step().time(), 10), " ms after ",
              format_duration(model.timings.total()), ", with ",
              format_number(summary["iterations"]["mean"], 3), " iterations a step.");
  const Json &velocity = summary["conduction_velocity"];
  const Json &rhythm = summary["rhythm"];
  const bool has_several = rhythm["waves"] > 1;
  console.say(has_several ? "In the first wave, " : "", summary["beats"]["1"]["activated_cells"],
              " of ", model.n_cells, " cells fired",
              velocity["m_per_s"].is_null()
                  ? "."
                  : "; the wave ran at " + format_number(velocity["m_per_s"], 2) +
                        (velocity["fitted_m_per_s"].is_null() ? " m/s, as the median of its cells."
                                                              : " m/s."));
  if (has_several)
    console.say("There were ", rhythm["waves"], " waves",
                rhythm["cycle_length_ms"].is_null()
                    ? ""
                    : ", at last every " + format_number(rhythm["cycle_length_ms"], 4) + " ms",
                rhythm["sustained"] == 1 ? ", and they go on by themselves." : ".");
  console.say("The results are in '", setup.directory, "'. ",
              is_finished ? "Open " + model.view->path("report.html") + " first."
                          : "Continue the run with --resume.");
}
} // namespace

void close_run(const Setup &setup, TissueModel &model, const std::string &status,
               const std::string &error)
{
  RunSummary summary;
  summary.data = describe(setup, model, status);
  setup.stop_rule.summarize(summary);
  for (const auto &[name, value] : model.stepper->figures())
    summary.set(name, value);
  if (model.ions != nullptr)
    model.ions->summarize(summary);
  if (!error.empty())
    summary.data["error"] = error;
  {
    const Timings::Scope scope(model.timings, Timings::outputs);
    for (const auto &output : setup.outputs)
      output->finish(*model.view, summary);
  }
  add_costs(model, summary.data);
  mpi::on_first_rank(setup.comm, [&] { setup.write_summary(summary); });
  if (setup.prints_timings)
    setup.console.say(model.timings.table(setup.comm));
  if (error.empty() && mpi::rank(setup.comm) == 0)
    say_goodbye(setup, model, summary.data);
}
} // namespace emi
