#include "stepping/windows/windowed_step.h"

#include "stepping/windows/window_sharing.h"

namespace emi
{
WindowedStep::WindowedStep(const StepSubject &subject, const TissueEquations &tissue,
                           const CellNetwork &network, const LinearSystem &system,
                           ImplicitStage &stage)
    : subject(subject),
      stage(stage),
      builder(tissue, network, *system.matrix, stage),
      slopes(stage.solver().layout())
{
  const double tick = subject.settings.tick;
  for (unsigned region = 0; region < subject.membrane.regions().size(); ++region)
    terms.push_back(
        sites_in_windows(subject.membrane, region, tissue.node_areas(), tick, subject.levels));
  if (system.gating != nullptr)
    terms.push_back(gates_in_windows(*system.gating, network, tick));
}

std::shared_ptr<WindowTrace> WindowedStep::open(std::vector<unsigned> cells, const unsigned n_ticks)
{
  auto window = std::make_shared<WindowTrace>();
  window->n_ticks = n_ticks;
  window->cells = std::move(cells);
  builder.complete(*window);
  return window;
}

std::optional<std::uint64_t> WindowedStep::find_potentials(WindowTrace &window)
{
  const auto &[previous, present, next] = subject.levels;
  std::optional<Timings::Scope> scope(std::in_place, subject.timings, Timings::windows);
  const double per_tick = subject.settings.tick / present.length;
  slopes.set_sum(per_tick, present.u, -per_tick, previous.u);
  stage.clear_held(slopes);
  WindowProblem own = builder.equations(window, present.u, slopes);
  // So far, that current has the stimuli, and the ionic currents outside.
  builder.add_current(window, next.current, subject.settings.tick, own);
  for (const auto &term : terms)
    own.groups.push_back(term->gather(window, present.u, slopes));
  WindowSharing sharing(subject.comm);
  WindowProblem dealt = sharing.deal(own);

  scope.emplace(subject.timings, Timings::ticks_in_windows);
  // A user who asks more of the solver gets more here too, but only in part: without a coarse
  // level, each digit takes many iterations.
  const double tolerance =
      0.1 * subject.settings.tolerance * std::sqrt(std::min(stage.solver().looseness(), 1.));
  std::optional<TickResults> results =
      take_ticks(subject.comm, dealt, terms, window.n_ticks, tolerance);
  if (!results)
    return std::nullopt;

  scope.emplace(subject.timings, Timings::windows);
  WindowSolution solution =
      sharing.collect(dealt, std::move(results->solution), window.n_ticks, own);
  for (std::size_t t = 0; t < terms.size(); ++t)
    terms[t]->scatter(own.groups[t], window, solution);
  window.bends = std::move(solution.bends);
  scope.reset();
  take_long_step(window, solution);
  return results->n_iterations;
}

void WindowedStep::take_long_step(const Window &window, const WindowSolution &solution)
{
  auto &[previous, present, next] = subject.levels;
  Vector &mean = next.u;
  Vector &lead = slopes;
  Vector &start = stage.spare_vector();
  {
    const Timings::Scope scope(subject.timings, Timings::windows);
    mean.set_sum(1, present.u, (window.n_ticks + 1) / 2., slopes);
    lead.equ((window.n_ticks - 1) / 2., slopes);
    for (std::size_t slot = 0; slot < window.positions.size(); ++slot)
    {
      mean[window.positions[slot]] += solution.mean[slot];
      lead[window.positions[slot]] += solution.last[slot] - solution.mean[slot];
    }
    start.set_sum(1, present.u, -1, lead);
  }
  stage.solve_from_guess(start, next.current, next.length, mean);
  next.u.add(1, lead);
}
} // namespace emi
