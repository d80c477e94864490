#include "stepping/time_stepper.h"

#include "stepping/failures.h"

namespace emi
{
TimeStepper::TimeStepper(const DiscreteTissue &tissue, LinearSystem &system,
                         std::unique_ptr<Solver> solver, Membrane &membrane,
                         JunctionModel &junctions, Stimuli &stimuli, const TimeSettings &settings,
                         Timings &timings)
    : tissue(tissue),
      membrane(membrane),
      settings(settings),
      voltage_clamps(system.electrodes->clamps),
      implicit_stage(tissue, *system.electrodes, std::move(solver), junctions, settings.left(),
                     settings.right(), timings),
      clock(0, static_cast<double>(settings.n_ticks), 1),
      past(initial_level()),
      control(StepControl::create(
          {settings, membrane, stimuli, past, tissue.nodes(), tissue.communicator(), timings}))
{
  describe_step();
}

TimeLevel TimeStepper::initial_level() const
{
  const std::size_t n_nodes = tissue.nodes().size();
  TimeLevel level{Vector(implicit_stage.solver().layout()), std::vector<double>(n_nodes),
                  std::vector<double>(n_nodes + 1, 0.)};
  mpi::collectively(tissue.communicator(), [&] { tissue.set_initial(level.u); });
  level.u.sum_copies();
  implicit_stage.contacts().voltage(level.u, level.v.data());
  return level;
}

void TimeStepper::advance()
{
  const Stopwatch watch;
  const double now = clock.get_current_time();
  foresee_clamps(static_cast<std::uint64_t>(now));
  SolveReport report;
  auto most = static_cast<std::uint64_t>(clock.get_end_time() - now);
  if (implicit_stage.gating && settings.adapts())
    most = implicit_stage.gating->n_smooth_ticks(
        settings.tick, power_of_two_below(std::min(most, settings.longest_ticks)));
  const std::uint64_t n_ticks = control->advance(
      static_cast<std::uint64_t>(now), most,
      [&](const bool starts_at_kink) { return find_potentials(starts_at_kink, report); });
  if (n_ticks == 0)
  {
    const double time = (now + 1) * settings.tick;
    if (report.failure != nullptr && std::isfinite(report.relative_error))
      report_no_convergence(tissue, report, time);
    report_blow_up(tissue, past.next.current, time, settings.has_explicit_gaps);
  }
  clock.set_next_step_size(static_cast<double>(n_ticks));
  accept();
  clock.advance_time();

  ++latest.number;
  describe_step();
  latest.iterations = report.iterations;
  latest.condition_number.reset();
  if (report.spectrum)
    latest.condition_number = report.spectrum->second / report.spectrum->first;
  latest.seconds = watch.seconds();
}

// The potentials stay, since the step must still charge the membrane.
void TimeStepper::foresee_clamps(const std::uint64_t now)
{
  const std::optional<Vector> jumped = voltage_clamps.after_jump(
      past.present.u, [&](const Stimulus &stimulus) { return settings.level(stimulus, now); },
      now == 0);
  if (!jumped)
    return;
  std::vector<double> v(past.present.v.size());
  implicit_stage.contacts().voltage(*jumped, v.data());
  for (std::size_t i = 0; i < v.size(); ++i)
    past.previous.v[i] += v[i] - past.present.v[i];
  past.present.v = std::move(v);
}

void TimeStepper::accept()
{
  if (implicit_stage.gating)
    implicit_stage.gating->accept(past.next.u);
  past.accept();
  // A clamp's jump is no slope that the next step could go on with.
  if (started_at_kink && !voltage_clamps.empty())
  {
    voltage_clamps.copy(past.previous.u, past.present.u);
    implicit_stage.contacts().voltage(past.previous.u, past.previous.v.data());
  }
}

bool TimeStepper::find_potentials(const bool starts_at_kink, SolveReport &report)
{
  started_at_kink = starts_at_kink;
  if (implicit_stage.gating)
    implicit_stage.gating->predict(past.present.u, past.next.length);
  settings.scheme->advance(past, starts_at_kink, implicit_stage);
  through_clamps = voltage_clamps.take_currents(tissue.communicator());
  const unsigned spent_in_vain = report.iterations;
  report = implicit_stage.take_report();
  if (report.failure != nullptr)
    return false;
  report.iterations += spent_in_vain;
  implicit_stage.contacts().voltage(past.next.u, past.next.v.data());
  return !mpi::any(tissue.communicator(), has_blown_up(past.next.v));
}

void TimeStepper::describe_step()
{
  latest.tick = settings.tick;
  latest.adapts = settings.adapts();
  latest.length = std::max(past.present.length, settings.tick);
  latest.time_reached = clock.get_current_time() * settings.tick;
  latest.end_time = settings.time_at(settings.n_ticks);
  latest.last =
      latest.number + static_cast<std::uint64_t>(clock.get_end_time() - clock.get_current_time());
}

void TimeStepper::serialize(StateArchive &archive)
{
  std::vector<double> progress{static_cast<double>(latest.number), latest.time()};
  archive.require(archive.global("step_and_time", progress));
  archive.require(archive.on_contacts("potential", past.present.u));
  archive.require(membrane.serialize(archive));
  if (implicit_stage.gating)
    archive.require(implicit_stage.gating->serialize(archive));

  implicit_stage.contacts().voltage(past.present.u, past.present.v.data());
  control->serialize(archive);
  if (!archive.is_loading())
    return;

  implicit_stage.contacts().voltage(past.previous.u, past.previous.v.data());
  const double ticks = std::round(progress[1] / settings.tick);
  clock = dealii::DiscreteTime(ticks, std::max(ticks, clock.get_end_time()), 1);
  latest.number = static_cast<std::uint64_t>(progress[0]);
  describe_step();
}
} // namespace emi
