#include "simulation/tissue_run.h"

#include "base/text.h"
#include "simulation/closing.h"
#include "simulation/export_system.h"

#include <utility>

namespace emi
{
TissueRun::TissueRun(Setup &setup)
    : setup(setup), directory(setup), for_errors(mpi::OwnedCommunicator::duplicate(setup.comm))
{
}

bool TissueRun::start()
{
  if (setup.earlier_run.is_given() && !directory.has_checkpoint() &&
      !setup.earlier_run.obtain(setup))
    return false;
  if (!model.build(setup, directory.has_checkpoint(),
                   [&] { return is_asked(setup.options.stop_requested_in_setup); }))
  {
    setup.console.say("Stopped by a signal during the set-up. Nothing was written.");
    return false;
  }
  {
    const Timings::Scope scope(model.timings, Timings::outputs);
    for (const auto &output : setup.outputs)
      output->start(*model.view);
  }
  start_stop_rule();
  directory.begin(model);
  if (directory.has_checkpoint())
  {
    model.view->refresh();
    // Fields may look back into the first step, which needs the states at its start.
    model.view->recorded_states();
  }
  else
    record();
  setup.resolution->suggest_speed(setup);
  progress.emplace(setup.console, model.stepper->step());
  return true;
}

void TissueRun::start_stop_rule()
{
  const auto follow = [this](const std::string &measure)
  {
    std::function<double()> reader;
    for (const auto &output : setup.outputs)
      reader = reader ? reader : output->follow(*model.view, measure);
    return reader;
  };
  const auto may_change = [this](const double from, const double to)
  {
    const StepTerms &terms = model.system->terms;
    return std::any_of(terms.begin(), terms.end(),
                       [&](const auto &term) { return term->may_change(from, to); });
  };
  setup.stop_rule.start(setup, {setup.comm, follow, may_change});
}

std::uint64_t TissueRun::tick_at(const double time) const
{
  const Step &step = model.stepper->step();
  const double ticks = std::ceil(time / step.tick - 1e-6);
  if (!(ticks >= static_cast<double>(model.stepper->now()) && time < step.end_time + step.tick))
    throw InputError("The run cannot advance to ", format_number(time, 10), " ms: it is at ",
                     format_number(step.time(), 10), " ms, and 'Time/End' is ",
                     format_number(step.end_time, 10), " ms.");
  return std::min(static_cast<std::uint64_t>(ticks), setup.time.n_ticks);
}

Status TissueRun::advance_to(const std::uint64_t tick)
{
  try
  {
    status = step_to(tick);
  }
  catch (const Error &error)
  {
    progress.reset();
    if (error.status() != Status::numerical_failure && error.status() != Status::bad_input)
      throw;
    // Closing is collective, and ranks without the error are waiting somewhere in the step.
    if (mpi::all_ranks_come(for_errors, 5))
      close_run(setup, model, "failed", error.what());
    throw;
  }
  progress->pause();
  return status;
}

Status TissueRun::step_to(const std::uint64_t tick)
{
  TimeStepper &stepper = *model.stepper;
  while (stepper.now() < tick && !setup.stop_rule.is_met())
  {
    const bool is_first = !std::exchange(has_stepped, true);
    if (is_first)
      model.tissue->finish_set_up();
    stepper.advance(tick - stepper.now());
    is_saved = false;
    warn_of_coarse_failure();
    record();
    if (is_first && setup.exports_system)
      export_system(*model.system->matrix, stepper.stage().right_hand_side(), setup.directory);

    setup.stop_rule.look(stepper.step(), stepper.levels().present.v);
    const bool stops =
        is_asked(setup.options.stop_requested) && !stepper.is_at_end() && !setup.stop_rule.is_met();
    if (stops || stepper.step().completes(setup.checkpoint_interval))
      write_checkpoint();
    if (stops)
      return Status::interrupted;
    progress->update(stepper.step());
  }
  return Status::done;
}

Status TissueRun::finish()
{
  progress.reset();
  if (!is_saved && (setup.checkpoint_interval > 0 || setup.options.resume))
    write_checkpoint();
  close_run(setup, model, status == Status::done ? "finished" : "interrupted");
  return status;
}

bool TissueRun::is_asked(const std::function<bool()> &request) const
{
  return request && mpi::any(setup.comm, request());
}

void TissueRun::record()
{
  const Timings::Scope scope(model.timings, Timings::outputs);
  model.view->refresh();
  for (const auto &output : setup.outputs)
    output->record(*model.view);
}

void TissueRun::warn_of_coarse_failure()
{
  if (has_warned)
    return;
  const std::string failure = model.solver->facts().coarse_failure;
  has_warned = !failure.empty();
  if (has_warned)
    setup.console.warn("ML now solves the coarse problem. The results are as accurate, but steps "
                       "are slower. The cause: ",
                       failure);
}

void TissueRun::write_checkpoint()
{
  directory.write_checkpoint(model);
  is_saved = true;
}
} // namespace emi
