#include "stepping/long_step_stimuli.h"

#include "membrane/smoothness.h"

#include <algorithm>

namespace emi
{
namespace
{
// A waveform is of the order of one, and that stands for about 100 mV.
constexpr double largest_change = 0.05;
constexpr double negligible_change = 1e-9;
constexpr double mv_per_level = 100;

/// From the tick before @p now until @p n_ticks after it.
bool is_smooth_over(const TimeSettings &time, const Stimulus &stimulus, const std::uint64_t now,
                    const std::uint64_t n_ticks)
{
  return stimulus.is_smooth_in(time.time_at(now) - time.tick, time.time_at(now + n_ticks));
}

/// For a waveform that is not smooth, and so must stay as it is.
std::uint64_t constant_ticks(const TimeSettings &time, const Stimulus &stimulus,
                             const std::uint64_t now, const std::uint64_t most)
{
  const double first = time.level(stimulus, now);
  std::uint64_t n = 1;
  while (n < most && time.level(stimulus, now + n) == first)
    ++n;
  return power_of_two_below(n);
}

std::uint64_t smooth_ticks(const TimeSettings &time, const Stimulus &stimulus,
                           const std::uint64_t now, const std::uint64_t most)
{
  // An electrode acts by its value in the step's last tick. The way there from the last step's
  // value must be nearly straight.
  const bool is_electrode = stimulus.kind() != Stimulus::Kind::membrane_current;
  const std::uint64_t first = is_electrode && now > 0 ? now - 1 : now;
  std::vector<double> levels{time.level(stimulus, first)};
  while (levels.size() <= most && std::abs(levels.back() - levels[0]) <= largest_change)
    levels.push_back(time.level(stimulus, first + levels.size()));
  const auto is_straight = [&](const std::uint64_t n)
  {
    const double bulge = levels[n / 2] - (levels[0] + levels[n]) / 2;
    return !is_electrode || mv_per_level * std::abs(bulge) <= time.tolerance;
  };
  std::uint64_t n = power_of_two_below(std::max<std::size_t>(levels.size() - 1, 1));
  while (n > 1 && !(is_smooth(levels.data(), n, negligible_change) && is_straight(n)))
    n /= 2;
  return n;
}
} // namespace

bool switches_at(const TimeSettings &time, const Stimuli &stimuli, const std::uint64_t now)
{
  return std::any_of(stimuli.items().begin(), stimuli.items().end(),
                     [&](const Stimuli::Item &item)
                     {
                       return is_smooth_over(time, *item.stimulus, now, 1)
                                  ? std::isnan(item.level)
                                  : time.level(*item.stimulus, now) != item.level;
                     });
}

std::uint64_t steady_ticks(const TimeSettings &time, const Stimuli &stimuli,
                           const std::uint64_t now, std::uint64_t most)
{
  most = power_of_two_below(most);
  for (const Stimuli::Item &item : stimuli.items())
  {
    std::uint64_t n_smooth = most;
    while (n_smooth > 1 && !is_smooth_over(time, *item.stimulus, now, n_smooth))
      n_smooth /= 2;
    if (most > 1)
      most = n_smooth > 1 ? smooth_ticks(time, *item.stimulus, now, n_smooth)
                          : constant_ticks(time, *item.stimulus, now, most);
  }
  const bool is_any_on = std::any_of(stimuli.items().begin(), stimuli.items().end(),
                                     [&](const Stimuli::Item &item) {
                                       return item.stimulus->varying_factor() != nullptr &&
                                              time.level(*item.stimulus, now) != 0;
                                     });
  return is_any_on ? stimuli.timed_factors.steady_ticks(time.outlook(now, most)) : most;
}

double level_over(const TimeSettings &time, const Stimulus &stimulus, const std::uint64_t now,
                  const std::uint64_t n_ticks)
{
  if (!is_smooth_over(time, stimulus, now, n_ticks))
    return time.level(stimulus, now);
  // The potentials follow an electrode at once, so its value at the step's end counts.
  if (stimulus.kind() != Stimulus::Kind::membrane_current)
    return time.level(stimulus, now + n_ticks - 1);
  double sum = 0;
  for (std::uint64_t k = 0; k < n_ticks; ++k)
    sum += time.level(stimulus, now + k);
  return sum / static_cast<double>(n_ticks);
}
} // namespace emi
