#pragma once

#include "stepping/linear_system.h"
#include "stepping/step_control.h"
#include "stepping/windows/window_builder.h"
#include "stepping/windows/window_ticks.h"

namespace emi
{
/**
 * Finds the potentials in a step of the length H that has windows.
 *
 * The windows take the ticks, while all else goes on in straight lines. That gives the mean ionic
 * current Ī, and δ: the potentials at the end, less their mean over the ticks. Adding up the ticks
 * shows that this mean ū solves
 *
 *     (C + H A + H G) ū = C (u − δ) − H L Ī,
 *
 * which is an ordinary ImplicitStage. All of the tissue takes it, and ends at ū + δ. Inside a
 * window that returns the window's own result, and at its edge no charge is lost.
 *
 * All members are collective.
 */
class WindowedStep
{
public:
  /// All must outlive this object.
  WindowedStep(const StepSubject &subject, const TissueEquations &tissue,
               const CellNetwork &network, const LinearSystem &system, ImplicitStage &stage);

  /// The window of some ascending @p cells.
  std::shared_ptr<WindowTrace> open(std::vector<unsigned> cells, unsigned n_ticks);

  /**
   * Sets `next.u` of the levels, and completes `next.current` and @p window. The sites outside must
   * have been advanced. Returns the iterations of all ticks, or nothing if one has failed.
   */
  std::optional<std::uint64_t> find_potentials(WindowTrace &window);

private:
  void take_long_step(const Window &window, const WindowSolution &solution);

  StepSubject subject;
  ImplicitStage &stage;
  WindowBuilder builder;
  WindowTerms terms;
  Vector slopes; ///< Of the straight lines, in a tick. Then δ.
};
} // namespace emi
