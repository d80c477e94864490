#include "stepping/time_stepper.h"

#include "base/assertions.h"
#include "base/nearest_points.h"
#include "stepping/failures.h"
#include "stepping/windows/local_steps.h"
#include "stepping/within_step.h"

namespace emi
{
TimeStepper::TimeStepper(const TissueEquations &tissue, const LinearSystem &system, Solver &solver,
                         Membrane &membrane, Stimuli &stimuli, const TimeSettings &settings,
                         Timings &timings)
    : tissue(tissue),
      membrane(membrane),
      stimuli(stimuli),
      settings(settings),
      terms(system.terms),
      timings(timings),
      implicit_stage(solver, tissue.contact_terms(solver.layout(), settings.right()), terms,
                     settings.left().stiffness, timings),
      clock(0, static_cast<double>(settings.n_ticks), 1),
      past(initial_level())
{
  const StepSubject subject{
      settings, membrane, stimuli, past, tissue.nodes(), tissue.communicator(), timings};
  if (settings.has_local_steps)
    cell_network = tissue.network(solver.layout());
  control = cell_network ? local_steps(subject, tissue, *cell_network, system, implicit_stage)
                         : StepControl::create(subject);
  describe_step();
}

TimeLevel TimeStepper::initial_level(const std::function<void(Vector &)> &adjust) const
{
  const std::size_t n_nodes = tissue.nodes().size();
  TimeLevel level{Vector(implicit_stage.solver().layout()), std::vector<double>(n_nodes),
                  std::vector<double>(n_nodes + 1, 0.)};
  mpi::collectively(tissue.communicator(), [&] { tissue.set_initial(level.u); });
  if (adjust)
    adjust(level.u);
  level.u.sum_copies();
  implicit_stage.contacts().voltage(level.u, level.v.data());
  return level;
}

void TimeStepper::spread(const std::vector<double> &at_nodes, Vector &u) const
{
  std::size_t searched = SIZE_MAX;
  std::optional<NearestPoints> nodes;
  const auto visit = [&](const std::size_t c, const Point &position, double &potential)
  {
    const CellOutline &cell = tissue.cells()[c];
    if (cell.first_node == cell.end_node)
      return;
    if (std::exchange(searched, c) != c)
      nodes.emplace(cell.end_node - cell.first_node, [&](const std::size_t k)
                    { return tissue.nodes()[cell.first_node + k].position; });
    potential = at_nodes[cell.first_node + nodes->find(position)];
  };
  tissue.visit_cell_potentials(u, visit);
}

void TimeStepper::start_at(const std::vector<double> &voltage)
{
  past = TimeLevels(initial_level([&](Vector &u) { spread(voltage, u); }));
}

void TimeStepper::shift_voltage(std::vector<double> voltage)
{
  for (std::size_t i = 0; i < voltage.size(); ++i)
    voltage[i] -= past.present.v[i];
  Vector shift(past.present.u.layout());
  spread(voltage, shift);
  shift.sum_copies();
  past.present.u.add(1, shift);
  implicit_stage.contacts().voltage(past.present.u, past.present.v.data());
  past = TimeLevels(TimeLevel(past.present));
}

void TimeStepper::start_from(StateArchive &archive, const bool with_history)
{
  archive.require(archive.on_contacts("potential", past.present.u));
  implicit_stage.contacts().voltage(past.present.u, past.present.v.data());
  past = TimeLevels(TimeLevel(past.present));
  if (!with_history)
    return;
  has_only_contacts = true;
  control->serialize(archive);
  control->forget_rejected();
  implicit_stage.contacts().voltage(past.previous.u, past.previous.v.data());
}

std::uint64_t TimeStepper::propose(std::uint64_t most)
{
  if (proposal)
    return now() + proposal->n_ticks;
  Assert(most > 0 && now() + most <= settings.n_ticks, ExcMessage("The step must lie in the run."));
  const Stopwatch watch;
  std::vector<double> levels = stimuli.levels();
  for (const auto &term : terms)
    most = term->begin_step(past, now(), most);
  SolveReport report;
  const std::uint64_t n_ticks =
      control->advance(now(), most,
                       [&](const bool starts_at_kink, const std::function<void()> &instead)
                       { return find_potentials(starts_at_kink, instead, report); });
  if (n_ticks == 0)
  {
    const double time = settings.time_at(now() + 1);
    if (report.failure != nullptr && std::isfinite(report.relative_error))
      report_no_convergence(tissue, report, time);
    report_blow_up(tissue, past.next.current, time, settings.has_explicit_gaps);
  }
  if (std::exchange(has_only_contacts, false) && n_ticks > 1)
    for (unsigned i = 0; i < past.present.u.size(); ++i)
      past.present.u[i] = past.present.u[i] == 0 ? past.next.u[i] : past.present.u[i];
  proposal = {n_ticks, report, watch.seconds(), std::move(levels)};
  return now() + n_ticks;
}

void TimeStepper::show_states_at(const double share)
{
  membrane.show_between(share);
  if (!past.next.windows)
    return;
  const WithinStep step(past.present, past.next);
  step.find_states(membrane, step.windows().nodes, step.ticks_in(share),
                   [&](const SiteSample &sample)
                   { membrane.set_sites(sample.region, sample.sites, sample.patch()); });
}

void TimeStepper::withdraw()
{
  if (!proposal)
    return;
  Assert(proposal->n_ticks > 1, ExcMessage("Only a long step keeps the states at its start."));
  membrane.undo();
  past.next.windows = nullptr;
  stimuli.restore_levels(std::exchange(proposal, std::nullopt)->earlier_levels);
}

void TimeStepper::accept()
{
  const Stopwatch watch;
  const auto [n_ticks, report, seconds, levels] = *std::exchange(proposal, std::nullopt);
  membrane.show_end();
  clock.set_next_step_size(static_cast<double>(n_ticks));
  past.accept();
  for (const auto &term : terms)
    term->accept(past);
  control->accept();
  clock.advance_time();

  ++latest.number;
  describe_step();
  latest.has_windows = past.present.windows != nullptr;
  latest.iterations = report.iterations;
  latest.condition_number.reset();
  if (report.spectrum)
    latest.condition_number = report.spectrum->second / report.spectrum->first;
  latest.seconds = seconds + watch.seconds();
}

bool TimeStepper::find_potentials(bool starts_at_kink, const std::function<void()> &instead,
                                  SolveReport &report)
{
  for (const auto &term : terms)
    starts_at_kink = starts_at_kink || term->jumps(past);
  for (const auto &term : terms)
    term->begin_attempt(past, starts_at_kink);
  if (instead)
    instead();
  else
    settings.scheme->advance(past, starts_at_kink, implicit_stage);
  const unsigned spent_in_vain = report.iterations;
  report = implicit_stage.take_report();
  if (report.failure != nullptr)
    return false;
  report.iterations += spent_in_vain;
  const Timings::Scope scope(timings, Timings::step_control);
  implicit_stage.contacts().voltage(past.next.u, past.next.v.data());
  return !mpi::any(tissue.communicator(), has_blown_up(past.next.v));
}

void TimeStepper::describe_step()
{
  latest.tick = settings.tick;
  latest.adapts = settings.adapts();
  latest.length = std::max(past.present.length, settings.tick);
  latest.time_reached = clock.get_current_time() * settings.tick;
  latest.end_time = settings.end();
  latest.last =
      latest.number + static_cast<std::uint64_t>(clock.get_end_time() - clock.get_current_time());
}

void TimeStepper::serialize(StateArchive &archive)
{
  std::vector<double> progress{static_cast<double>(latest.number), latest.time()};
  archive.require(archive.global("step_and_time", progress));
  if (const bool is_found = archive.on_contacts("potential", past.present.u);
      !is_found || !archive.is_loading())
  {
    std::vector<double> voltage = past.present.v;
    archive.require(archive.at_membrane_nodes(StateArchive::voltage_name, voltage));
    if (!is_found)
      start_at(voltage);
  }
  archive.require(membrane.serialize(archive));
  for (const auto &term : terms)
    term->serialize(archive);

  implicit_stage.contacts().voltage(past.present.u, past.present.v.data());
  control->serialize(archive);
  if (!archive.is_loading())
    return;

  implicit_stage.contacts().voltage(past.previous.u, past.previous.v.data());
  has_only_contacts = true;
  const double ticks = std::round(progress[1] / settings.tick);
  clock = dealii::DiscreteTime(ticks, std::max(ticks, clock.get_end_time()), 1);
  latest.number = static_cast<std::uint64_t>(progress[0]);
  membrane.timed_parameters.go_to(
      std::clamp(progress[1] - past.present.length / 2, 0., settings.end()));
  describe_step();
}
} // namespace emi
