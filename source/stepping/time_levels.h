#pragma once

#include "algebra/distributed/vector.h"
#include "stepping/window_trace.h"

#include <memory>
#include <utility>

namespace emi
{
/// A step in time, in ms.
struct Interval
{
  double middle() const { return start + length / 2; }
  double end() const { return start + length; }

  double start;
  double length;
};

/// The potentials at the end of a step, and what led to them.
struct TimeLevel
{
  Vector u;              ///< On the solver's layout. A single cell has none.
  std::vector<double> v; ///< At the membrane nodes.

  /// I = I_ion − I_stim of the step at those nodes, and one zero after them.
  std::vector<double> current;

  double length = 0; ///< Of the step. Zero at the start of a run.

  std::shared_ptr<const WindowTrace> windows{}; ///< Of the step, if it had any on any rank.
};

/// A step reads the first two levels and writes the third. Until accept(), it can be taken again.
struct TimeLevels
{
  /// Starts from @p initial, which stands for the past too.
  explicit TimeLevels(const TimeLevel &initial) : previous(initial), present(initial), next(initial)
  {
  }

  void accept()
  {
    std::swap(previous, present);
    std::swap(present, next);
    previous.windows = nullptr;
  }

  TimeLevel previous;
  TimeLevel present;
  TimeLevel next;
};
} // namespace emi
