#include "stimuli/waveform.h"

#include <tuple>

namespace emi
{
namespace
{
/// Within this share of a step from its start or end, a jump lies there, up to rounding.
constexpr double rounding = 1e-5;

struct Jump
{
  double place; ///< As a share of the step.
  double height;
};

/// The jump of @p f between two places, if there is one that makes most of the change.
template <typename Function>
std::optional<Jump> find_jump(const Function &f, double low, double high, double at_low,
                              double at_high)
{
  const double change = std::abs(at_high - at_low);
  while (high - low > 1e-12)
  {
    const double middle = (low + high) / 2;
    const double value = f(middle);
    if (std::abs(value - at_low) > std::abs(at_high - value))
      std::tie(high, at_high) = std::pair(middle, value);
    else
      std::tie(low, at_low) = std::pair(middle, value);
    if (!(std::abs(at_high - at_low) > change / 4))
      return std::nullopt;
  }
  // The last digit of a smooth function jumps too.
  if (change < 1e-9 * std::abs(at_low))
    return std::nullopt;
  return Jump{high, at_high - at_low};
}

/// The waveform at the share @p reference of the step, with its jumps weighted by their duration.
double with_jumps_averaged(const Stimulus &stimulus, const double time, const double step,
                           const double reference)
{
  constexpr unsigned n_samples = 16;
  const auto f = [&](const double share) { return stimulus.waveform(time + share * step, step); };
  double level = f(reference);
  double low = 0;
  double at_low = f(low);
  for (unsigned k = 1; k <= n_samples; ++k)
  {
    const double high = std::min(static_cast<double>(k) / n_samples, 1 - rounding);
    const double at_high = f(high);
    if (const auto jump =
            at_high != at_low ? find_jump(f, low, high, at_low, at_high) : std::nullopt)
      level += jump->height *
               ((jump->place < rounding ? 1 : 1 - jump->place) - (high <= reference ? 1 : 0));
    low = high;
    at_low = at_high;
  }
  return level;
}
} // namespace

double level_in_step(const Stimulus &stimulus, const double time, const double step,
                     const bool is_second_order)
{
  if (stimulus.is_smooth_in(time, time + step))
  {
    // BDF2 wants the end of the step. Membrane currents are extrapolated there with the ionic ones.
    if (is_second_order && stimulus.kind() == Stimulus::Kind::membrane_current)
      return stimulus.mean_waveform(time, step);
    return stimulus.waveform(is_second_order ? time + step : time, step);
  }
  // The default of mean_waveform() is the value in the middle. Anything else is a true mean.
  if (const double mean = stimulus.mean_waveform(time, step);
      mean != stimulus.waveform(time + step / 2, step))
    return mean;
  return with_jumps_averaged(stimulus, time, step, is_second_order ? 0.5 : 0);
}
} // namespace emi
