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
  start_stop_rule(setup.stop_rule);
  directory.begin(model);
  shown_tick = model.stepper->now();
  has_been_changed = directory.has_checkpoint();
  if (directory.has_checkpoint())
  {
    model.view->refresh();
    // Fields may look back into the first step, which needs the states at its start.
    model.view->recorded_states();
  }
  else
    record();
  if (!setup.follows_change)
    setup.resolution->suggest_speed(setup);
  progress.emplace(setup.console, model.stepper->step());
  return true;
}

std::function<double()> TissueRun::follow(const std::string &measure) const
{
  for (const auto &output : setup.outputs)
    if (std::function<double()> reader = output->follow(*model.view, measure))
      return reader;
  return nullptr;
}

double TissueRun::measure(const std::string &name)
{
  const std::function<double()> reader = follow(name);
  if (!reader)
    throw InputError("The run was asked for '", name, "', ", StopRule::cannot_follow, ".");
  view();
  return reader();
}

const RunView &TissueRun::view()
{
  if (std::exchange(is_view_behind, false))
  {
    model.view->look_ahead(time());
    model.stepper->show_states_at((time() - model.stepper->step().time()) /
                                  model.stepper->levels().next.length);
  }
  return *model.view;
}

void TissueRun::start_stop_rule(StopRule &rule) const
{
  const auto may_change = [this](const double from, const double to)
  {
    const StepTerms &terms = model.system->terms;
    return std::any_of(terms.begin(), terms.end(),
                       [&](const auto &term) { return term->may_change(from, to); });
  };
  rule.start(setup,
             {setup.comm, [this](const std::string &name) { return follow(name); }, may_change});
}

std::uint64_t TissueRun::tick_at(const double time) const
{
  const Step &step = model.stepper->step();
  const double ticks = std::ceil(time / step.tick - 1e-6);
  if (!(ticks >= static_cast<double>(shown_tick) && time < step.end_time + step.tick))
    throw InputError("The run cannot advance to ", format_number(time, 10), " ms: it is at ",
                     format_number(this->time(), 10), " ms, and 'Time/End' is ",
                     format_number(step.end_time, 10), " ms.");
  return std::min(static_cast<std::uint64_t>(ticks), setup.time.n_ticks);
}

Status TissueRun::settle()
{
  if (shown_tick == model.stepper->now())
    return status;
  may_stop = false;
  advance_to(shown_tick, true);
  may_stop = true;
  return status;
}

Status TissueRun::advance_to(const std::uint64_t tick, const bool cuts)
{
  try
  {
    status = step_to(tick, cuts);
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

Status TissueRun::step_to(const std::uint64_t tick, const bool cuts)
{
  TimeStepper &stepper = *model.stepper;
  if (cuts && stepper.now() < shown_tick && stepper.propose(1) > tick)
    stepper.withdraw();
  while (stepper.now() < tick && !setup.stop_rule.is_met())
  {
    const bool is_first = !std::exchange(has_stepped, true);
    if (is_first)
      model.tissue->finish_set_up();
    const std::uint64_t end = stepper.propose((cuts ? tick : setup.time.n_ticks) - stepper.now());
    shown_tick = std::min(end, tick);
    if (is_view_behind = end > tick; is_view_behind)
      break;
    stepper.accept();
    is_saved = false;
    warn_of_coarse_failure();
    record();
    if (is_first && setup.exports_system)
      export_system(*model.system->matrix, stepper.stage().right_hand_side(), setup.directory);

    setup.stop_rule.look(stepper.step(), stepper.levels().present.v);
    const bool stops = may_stop && is_asked(setup.options.stop_requested) && !stepper.is_at_end() &&
                       !setup.stop_rule.is_met();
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
  if (!is_saved && (setup.checkpoint_interval > 0 || setup.options.resume || has_saved))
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
  model.view->go_through_ticks(
      [&]
      {
        for (const auto &output : setup.outputs)
          output->record_tick(*model.view);
      });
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
  is_saved = has_saved = true;
}
} // namespace emi
