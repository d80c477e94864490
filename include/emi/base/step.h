#pragma once

#include <cmath>
#include <cstdint>
#include <optional>

namespace emi
{
/// The step that a run has just taken. At the start it is step 0.
struct Step
{
  std::uint64_t number = 0; ///< The number of steps taken.
  std::uint64_t last = 0;   ///< The number at which the run ends; if steps adapt, at the latest.
  double length = 0;        ///< In ms.
  unsigned iterations = 0;  ///< Of the linear solver.
  double seconds = 0;       ///< Of wall time, without the output.

  /// The Lanczos estimate of the condition number, if the solver iterated.
  std::optional<double> condition_number;

  /// What time() returns; a run always sets it. Without it, all steps count as equally long.
  std::optional<double> time_reached = std::nullopt;

  double tick = 0;     ///< `Time/Step`, in ms. Every step starts and ends at a multiple of it.
  double end_time = 0; ///< At which the run ends, in ms.
  bool adapts = false; ///< Whether the steps of the run vary in length.

  /// Whether some cells have taken its ticks one by one, with `Time/Local steps`.
  bool has_windows = false;

  /// The time reached, in ms.
  double time() const { return time_reached.value_or(static_cast<double>(number) * length); }

  /// Whether this is the first step at or after a multiple of @p interval.
  bool completes(const double interval) const
  {
    const auto count = [&](const double t)
    { return std::floor((t + 1e-6 * (tick > 0 ? tick : length)) / interval); };
    return interval > 0 && (number == 0 || count(time()) > count(time() - length));
  }
};
} // namespace emi
