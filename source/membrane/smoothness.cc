#include "membrane/smoothness.h"

#include <algorithm>
#include <cmath>

namespace emi
{
bool is_smooth(const double *values, const std::uint64_t n_ticks, const double negligible)
{
  if (n_ticks < 2)
    return true;
  // The size of the function is not known, so it is measured against its own change in the step.
  constexpr double hidden_share = 0.01;
  constexpr double rounding = 1e-10;
  const auto [lowest, highest] = std::minmax_element(values, values + n_ticks + 1);
  const double range = *highest - *lowest;
  const double noise = negligible + rounding * std::abs(*highest);
  const double rise = values[n_ticks] - values[0];
  const double bulge = values[n_ticks / 2] - values[0] - rise / 2;
  // A parabola goes through any three values.
  if (n_ticks == 2)
    return !(std::abs(bulge) > range / 4 + noise);

  for (std::uint64_t k = 1; k < n_ticks; ++k)
  {
    const double s = static_cast<double>(k) / static_cast<double>(n_ticks);
    const double parabola = values[0] + rise * s + 4 * bulge * s * (1 - s);
    if (std::abs(values[k] - parabola) > hidden_share * range + noise)
      return false;
  }
  return true;
}
} // namespace emi
