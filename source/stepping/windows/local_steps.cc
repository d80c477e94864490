#include "stepping/windows/local_steps.h"

#include "stepping/adaptive_steps.h"
#include "stepping/long_step_stimuli.h"
#include "stepping/windows/window_planner.h"
#include "stepping/windows/windowed_step.h"

namespace emi
{
namespace
{
/**
 * Takes a step with windows where the planner expects that to be cheaper, and else a common one.
 *
 * The cells outside of the windows must meet the tolerance as in any long step. One that does not
 * has been reached by a front, or fires by itself. It then joins a window, and the step is
 * repeated.
 */
class LocalSteps final : public AdaptiveSteps
{
public:
  LocalSteps(const StepSubject &subject, const TissueEquations &tissue, const CellNetwork &network,
             const LinearSystem &system, ImplicitStage &stage)
      : AdaptiveSteps(subject),
        cells(tissue.cells()),
        planner(tissue),
        windowed_step(subject, tissue, network, system, stage)
  {
  }

  std::uint64_t advance(const std::uint64_t now, const std::uint64_t most,
                        const FindPotentials &find_potentials) override
  {
    constexpr unsigned most_attempts = 4;
    for (unsigned attempt = 1; make_plan(now, most); ++attempt)
    {
      if (follow_plan(now, find_potentials))
        return plan->n_ticks;
      membrane.undo();
      if (attempt == most_attempts)
        errors.clear();
      planner.note_repeat(errors, *plan);
      ++rejections;
    }
    plan.reset();
    const std::uint64_t n_ticks = AdaptiveSteps::advance(now, most, find_potentials);
    errors.clear();
    if (n_ticks > 0 && planner.wants_errors() && !has_started_at_kink)
      find_errors(n_ticks);
    return n_ticks;
  }

  void accept() override
  {
    const Timings::Scope scope(timings, Timings::step_control);
    const auto n_ticks =
        static_cast<std::uint64_t>(std::llround(levels.present.length / settings.tick));
    planner.note_step(errors, n_ticks, plan ? &*plan : nullptr);
    if (!plan)
      return;
    wanted = planner.longest_common_step();
    totals[n_steps] += 1;
    totals[n_ticks_in_windows] += static_cast<double>(n_ticks);
    totals[shares] += static_cast<double>(n_ticks) * plan->share;
    totals[iterations] += static_cast<double>(n_iterations);
  }

  void restart() override
  {
    AdaptiveSteps::restart();
    planner.forget();
  }

  void serialize(StateArchive &archive) override
  {
    AdaptiveSteps::serialize(archive);
    planner.serialize(archive);
    archive.global("local_steps/totals", totals);
  }

  void forget_rejected() override
  {
    AdaptiveSteps::forget_rejected();
    std::fill(totals.begin(), totals.end(), 0.);
  }

  Figures figures() const override
  {
    const double ticks = totals[n_ticks_in_windows];
    return {{{"local_steps", "steps"}, totals[n_steps]},
            {{"local_steps", "time_ms"}, ticks * settings.tick},
            {{"local_steps", "mean_share_of_cells"}, totals[shares] / std::max(ticks, 1.)},
            {{"local_steps", "iterations_per_tick"}, totals[iterations] / std::max(ticks, 1.)}};
  }

private:
  enum Total
  {
    n_steps,
    n_ticks_in_windows,
    shares,
    iterations,
    n_totals
  };

  /// The windows and the outputs' lead fields know of no current but that through the contacts.
  bool has_current_electrode_on(const std::uint64_t now, const std::uint64_t n_ticks) const
  {
    return std::any_of(stimuli.items().begin(), stimuli.items().end(),
                       [&](const Stimuli::Item &item)
                       {
                         return item.stimulus->kind() == Stimulus::Kind::cell_current &&
                                level_over(settings, *item.stimulus, now, n_ticks) != 0;
                       });
  }

  bool make_plan(const std::uint64_t now, const std::uint64_t most)
  {
    if (!planner.has_errors())
      return false;
    const std::uint64_t longest =
        longest_steady_step(now, std::min(most, WindowPlanner::most_ticks));
    if (has_current_electrode_on(now, longest))
      return false;
    const Timings::Scope scope(timings, Timings::windows);
    plan = planner.plan(longest, std::min(wanted, most));
    return plan.has_value();
  }

  /// Returns whether the step can be kept. If it has failed, it leaves no errors.
  bool follow_plan(const std::uint64_t now, const FindPotentials &find_potentials)
  {
    std::shared_ptr<WindowTrace> window;
    {
      const Timings::Scope scope(timings, Timings::windows);
      window = windowed_step.open(plan->cells, plan->n_ticks);
    }
    driven_step.leave_out(window->nodes);
    const bool starts_at_kink = advance_membrane(driven_step, now, plan->n_ticks);
    driven_step.leave_out({});
    errors.clear();
    std::optional<std::uint64_t> count;
    if (starts_at_kink ||
        !find_potentials(false, [&] { count = windowed_step.find_potentials(*window); }) || !count)
      return false;
    n_iterations = *count;
    planner.note_iterations(static_cast<double>(n_iterations) / window->n_ticks);

    if (find_errors(plan->n_ticks) > largest_error)
      return false;
    levels.next.windows = std::move(window);
    return true;
  }

  /**
   * Sets #errors. Returns the largest of those that count: outside of the windows all, and inside
   * how far the long step has ended from the ticks.
   */
  double find_errors(const std::uint64_t n_ticks)
  {
    const Timings::Scope scope(timings, Timings::step_control);
    distances.assign(nodes.size(), 0);
    if (n_ticks > 1)
      membrane.visit_distances(levels.next.v.data(), [&](const unsigned node, const double distance)
                               { distances[node] = static_cast<float>(distance / 2); });
    errors.resize(cells.size());
    double largest = 0;
    for (std::size_t c = 0; c < cells.size(); ++c)
    {
      double curvature = 0;
      double distance = 0;
      double rise = 0;
      for (unsigned i = cells[c].first_node; i < cells[c].end_node; ++i)
      {
        curvature = std::max(curvature, error_of_curvature(i));
        distance = std::max<double>(distance, distances[i]);
        rise += levels.next.v[i] - levels.present.v[i];
      }
      const double size = std::max(curvature, distance);
      errors[c] = {static_cast<float>(size / settings.tolerance), rise > 0};
      if (plan)
        largest = std::max(largest, plan->reaches[c] == CellLayers::outside ? size : distance);
    }
    return mpi::max(comm, largest) / settings.tolerance;
  }

  const std::vector<CellOutline> &cells;
  WindowPlanner planner;
  WindowedStep windowed_step;
  std::vector<double> totals = std::vector<double>(n_totals, 0.);

  // Of the last attempt.
  std::optional<WindowPlanner::Plan> plan;
  std::vector<WindowPlanner::CellError> errors; ///< Empty if they were not found.
  std::vector<float> distances;
  std::uint64_t n_iterations = 0;
};
} // namespace

std::unique_ptr<StepControl> local_steps(const StepSubject &subject, const TissueEquations &tissue,
                                         const CellNetwork &network, const LinearSystem &system,
                                         ImplicitStage &stage)
{
  return std::make_unique<LocalSteps>(subject, tissue, network, system, stage);
}
} // namespace emi
