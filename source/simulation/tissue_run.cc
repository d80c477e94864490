#include "base/communicators.h"
#include "simulation/closing.h"
#include "simulation/export_system.h"
#include "simulation/program.h"
#include "simulation/progress.h"
#include "simulation/run_directory.h"

#include <utility>

namespace emi
{
namespace
{
bool is_asked(const Setup &setup, const std::function<bool()> &request)
{
  return request && mpi::any(setup.comm, request());
}

void record(const Setup &setup, TissueModel &model)
{
  const Timings::Scope scope(model.timings, Timings::outputs);
  for (const auto &output : setup.outputs)
    output->record(*model.view);
}

void suggest_speed(const Setup &setup)
{
  constexpr std::uint64_t long_run = 2500; // Steps.
  if (setup.time.n_ticks >= long_run && !setup.tissue_builder.reduces() &&
      !setup.parameters.subsection("Time").is_set("Tolerance") &&
      !setup.parameters.subsection("Membrane").is_set("Patches per cell"))
    setup.console.say("A long run is much faster with 'Time/Tolerance = 0.1' and 'Membrane/Patches "
                      "per cell = 4'.");
}

/// Returns whether there was a reason to.
bool warn_of_coarse_failure(const Setup &setup, const TissueModel &model)
{
  const std::string failure = model.stepper->stage().solver().facts().coarse_failure;
  if (!failure.empty())
    setup.console.warn(
        "ML now solves the coarse problem. The results are as accurate, but steps are slower. "
        "The cause: ",
        failure);
  return !failure.empty();
}

/// The time loop.
Status step_to_end(const Setup &setup, TissueModel &model, RunDirectory &directory)
{
  TimeStepper &stepper = *model.stepper;
  Progress progress(setup.console, stepper.step());
  bool must_export = setup.exports_system;
  bool has_warned = false;
  while (!stepper.is_at_end())
  {
    stepper.advance();
    has_warned = has_warned || warn_of_coarse_failure(setup, model);
    record(setup, model);
    if (std::exchange(must_export, false))
      export_system(*model.system->matrix, stepper.stage().right_hand_side(), setup.directory);

    const bool stops = is_asked(setup, setup.options.stop_requested) && !stepper.is_at_end();
    if (stops || stepper.step().completes(setup.checkpoint_interval) ||
        (stepper.is_at_end() && (setup.checkpoint_interval > 0 || setup.options.resume)))
      directory.write_checkpoint(model);
    if (stops)
      return Status::interrupted;
    progress.update(stepper.step());
  }
  return Status::done;
}
} // namespace

Status run_tissue(Setup &setup)
{
  TissueModel model;
  RunDirectory directory(setup);
  if (!model.build(setup, directory.has_checkpoint(),
                   [&] { return is_asked(setup, setup.options.stop_requested_in_setup); }))
  {
    setup.console.say("Stopped by a signal during the set-up. Nothing was written.");
    return Status::interrupted;
  }

  {
    const Timings::Scope scope(model.timings, Timings::outputs);
    for (const auto &output : setup.outputs)
      output->start(*model.view);
    model.tissue->finish_set_up();
  }
  directory.begin(model);
  if (!directory.has_checkpoint())
    record(setup, model);
  suggest_speed(setup);

  const auto for_errors = mpi::OwnedCommunicator::duplicate(setup.comm);
  Status status = Status::done;
  try
  {
    status = step_to_end(setup, model, directory);
  }
  catch (const NumericalError &error)
  {
    // Closing is collective, and ranks without the error are waiting somewhere in the step.
    if (all_ranks_come(for_errors, 5))
      close_run(setup, model, "failed", error.what());
    throw;
  }
  close_run(setup, model, status == Status::done ? "finished" : "interrupted");
  return status;
}
} // namespace emi
