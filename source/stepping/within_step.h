#pragma once

#include "membrane/site_sample.h"
#include "stepping/time_levels.h"

#include <functional>

namespace emi
{
/// The run between the two ends of a step: straight lines, and in its windows the ticks.
class WithinStep
{
public:
  /// If states are asked for, the step must be the last that the membrane has taken.
  WithinStep(const TimeLevel &start, const TimeLevel &end) : start(start), end(end) {}

  /// Sets u after that @p share of the step.
  void find_potentials(double share, Vector &u) const;

  /// The same for v.
  void find_voltage(double share, std::vector<double> &v) const;

  /// @name For a step with windows
  /// @{

  /// One entry of u after some ticks.
  double potential(unsigned position, unsigned ticks) const;

  /// Sets u and v of @p level after some ticks, in the windows and on their edges alone.
  void find_windows(unsigned ticks, TimeLevel &level) const;

  /**
   * Gives @p take the voltages and the ionic states of some ascending @p nodes after some ticks,
   * region by region. No states of a tick are kept, so those of a window take the ticks again.
   */
  void find_states(const Membrane &membrane, const std::vector<unsigned> &nodes, unsigned ticks,
                   const std::function<void(const SiteSample &)> &take) const;

  /// The ticks that are nearest to a @p share of the step.
  unsigned ticks_in(const double share) const
  {
    return static_cast<unsigned>(std::lround(share * end.windows->n_ticks));
  }

  double share_of(const unsigned ticks) const { return 1. * ticks / end.windows->n_ticks; }

  const WindowTrace &windows() const { return *end.windows; }

  /// @}

  const TimeLevel &start;
  const TimeLevel &end;

private:
  /// Calls `add(ticks, weight)` for the two ticks around a @p share of the step, if it has windows.
  template <typename Add>
  void blend_ticks(double share, const Add &add) const;
};
} // namespace emi
