#include "stepping/windows/window_planner.h"

#include "stepping/time_settings.h"

namespace emi
{
namespace
{
/// A cell is marked above this share of the tolerance, since its error may still grow.
constexpr double marking_error = 0.5;

constexpr int least_reach = 2;

/// Beyond this share of the cells, the ticks would lack the solver's coarse level.
constexpr double largest_share = 0.5;

// What things cost for each cell, as multiples of a common tick.
constexpr double cost_of_long_step = 2.5;
constexpr double cost_of_window = 3;
constexpr double cost_of_tick = 0.4;
constexpr double cost_of_iteration = 0.07;

/// A step of another length needs other matrices, so it must be this much cheaper.
constexpr double worth_a_change = 0.9;
} // namespace

WindowPlanner::WindowPlanner(const TissueAnatomy &tissue)
    : comm(tissue.communicator()),
      layers(tissue),
      n_cells(mpi::sum(comm, static_cast<double>(tissue.cells().size()))),
      errors(tissue.cells().size(), 0.)
{
}

// The errors are means over the past, and lag behind a front. So they do not fall with the square.
double WindowPlanner::growth_to(const std::uint64_t n_ticks) const
{
  const double ratio = static_cast<double>(n_ticks) / static_cast<double>(last_ticks);
  return ratio * std::max(ratio, 1.);
}

int WindowPlanner::front_reach(const std::uint64_t n_ticks) const
{
  return least_reach + static_cast<int>(std::ceil(pace * static_cast<double>(n_ticks) - 1e-9));
}

double WindowPlanner::cost_of(const std::uint64_t n_ticks, const double share) const
{
  if (share > largest_share)
    return Box::far;
  return (cost_of_long_step + share * cost_of_window) / static_cast<double>(n_ticks) +
         share * (cost_of_tick + cost_of_iteration * iterations);
}

void WindowPlanner::note_step(const std::vector<CellError> &found, const std::uint64_t n_ticks,
                              const Plan *plan)
{
  if (mpi::any(comm, found.size() != errors.size()))
  {
    steps_to_wait -= std::min(steps_to_wait, 1U);
    return forget();
  }
  const double growth = last_ticks == 0 ? 0 : growth_to(n_ticks);
  int spare = INT_MAX;
  for (std::size_t c = 0; c < errors.size(); ++c)
  {
    const bool leads = found[c].rises || found[c].size > 2 * growth * std::abs(errors[c]);
    errors[c] = leads ? -found[c].size : found[c].size;
    if (plan != nullptr && found[c].rises && found[c].size > 1)
      spare = std::min(spare, plan->reaches[c]);
  }
  last_ticks = n_ticks;
  if (plan == nullptr)
    return;
  last_wait = 0;
  // A front that has slowed down may speed up again, so the pace falls only slowly.
  constexpr double slowest_fall = 0.95;
  const int crossed = plan->front_reach - std::min(mpi::min(comm, spare), plan->front_reach);
  pace = std::max(crossed / static_cast<double>(n_ticks), slowest_fall * pace);
}

void WindowPlanner::note_repeat(const std::vector<CellError> &found, const Plan &plan)
{
  if (mpi::any(comm, found.size() != errors.size()))
    return wait();
  const double growth = growth_to(plan.n_ticks);
  for (std::size_t c = 0; c < errors.size(); ++c)
    if (plan.reaches[c] == CellLayers::outside && found[c].size > marking_error)
      errors[c] = -found[c].size / growth;
}

void WindowPlanner::wait()
{
  constexpr unsigned longest_wait = 32;
  steps_to_wait = last_wait = std::min(2 * last_wait + 1, longest_wait);
  // So that a bad experience is tried again at last.
  share_per_layer *= 0.8;
  iterations *= 0.8;
  forget();
}

std::uint64_t WindowPlanner::choose_length(const std::uint64_t most, double to_beat,
                                           double &marked) const
{
  std::array<std::uint64_t, 3> lengths{last_ticks, 2 * last_ticks, last_ticks / 2};
  std::array<double, 3> least_errors{};
  for (unsigned k = 0; k < 3; ++k)
  {
    lengths[k] = std::clamp(lengths[k], fewest_ticks, most);
    least_errors[k] = marking_error / growth_to(lengths[k]);
  }
  std::array<std::uint64_t, 3> counts{};
  for (const double error : errors)
    for (unsigned k = 0; k < 3; ++k)
      counts[k] += std::abs(error) > least_errors[k] ? 1 : 0;
  mpi::reduce(comm, MPI_SUM, counts.data(), counts.size());

  std::uint64_t best = 0;
  for (unsigned k = 0; k < 3; ++k)
  {
    const double share = static_cast<double>(counts[k]) / n_cells;
    const double cost = cost_of(lengths[k], share + share_per_layer * front_reach(lengths[k]));
    if (counts[k] == 0 || cost >= to_beat)
      continue;
    to_beat = worth_a_change * cost;
    best = lengths[k];
    marked = share;
  }
  return best;
}

std::optional<WindowPlanner::Plan> WindowPlanner::plan(const std::uint64_t most,
                                                       const std::uint64_t common)
{
  if (last_ticks == 0 || most < fewest_ticks)
    return std::nullopt;
  const double to_beat =
      worth_a_change * std::min(cost_of_long_step / static_cast<double>(common), 1.);
  double marked = 0;
  const std::uint64_t n_ticks = choose_length(most, to_beat, marked);
  if (n_ticks == 0)
  {
    // Common steps that are long hardly notice the cost of looking.
    if (common < fewest_ticks)
      wait();
    return std::nullopt;
  }

  Plan plan{
      n_ticks, {}, std::vector<int>(errors.size(), CellLayers::outside), front_reach(n_ticks), 0};
  const double least_error = marking_error / growth_to(n_ticks);
  for (std::size_t c = 0; c < errors.size(); ++c)
    if (std::abs(errors[c]) > least_error)
      plan.reaches[c] = errors[c] < 0 ? plan.front_reach : least_reach;
  plan.reaches = layers.widen(plan.reaches);
  for (unsigned c = 0; c < errors.size(); ++c)
    if (plan.reaches[c] != CellLayers::outside)
      plan.cells.push_back(c);
  plan.share = mpi::sum(comm, static_cast<double>(plan.cells.size())) / n_cells;
  share_per_layer = (plan.share - marked) / plan.front_reach;
  if (cost_of(n_ticks, plan.share) < to_beat)
    return plan;
  wait();
  return std::nullopt;
}

std::uint64_t WindowPlanner::longest_common_step() const
{
  double largest = marking_error;
  for (const double error : errors)
    largest = std::max(largest, std::abs(error));
  const double ticks =
      static_cast<double>(last_ticks) * std::sqrt(marking_error / mpi::max(comm, largest));
  return power_of_two_below(std::max<std::uint64_t>(static_cast<std::uint64_t>(ticks), 1));
}

void WindowPlanner::serialize(StateArchive &archive)
{
  std::vector<double> state{static_cast<double>(last_ticks),
                            pace,
                            share_per_layer,
                            iterations,
                            static_cast<double>(steps_to_wait),
                            static_cast<double>(last_wait)};
  if (!archive.global("local_steps/planner", state) ||
      !archive.at_cells("local_steps/errors", errors))
    return;
  last_ticks = static_cast<std::uint64_t>(state.at(0));
  pace = state.at(1);
  share_per_layer = state.at(2);
  iterations = state.at(3);
  steps_to_wait = static_cast<unsigned>(state.at(4));
  last_wait = static_cast<unsigned>(state.at(5));
}
} // namespace emi
