#pragma once

#include "resolution/cell_network.h"
#include "resolution/tissue_anatomy.h"
#include "stepping/implicit_stage.h"
#include "stepping/windows/window_problem.h"

namespace emi
{
/**
 * Finds the unknowns and the equations of the windows, given their cells.
 *
 * The unknowns are the ports of those cells, the hats that they touch, and the bath above those.
 * What a ground holds is left out. All members are collective.
 */
class WindowBuilder
{
public:
  /// All must outlive this object.
  WindowBuilder(const TissueAnatomy &tissue, const CellNetwork &network,
                const UnassembledSystem &system, const ImplicitStage &stage);

  /// Sets the other members of @p window from its cells.
  void complete(Window &window);

  /// Without its groups. The potentials start at @p u, and their lines change by @p slopes in a
  /// tick.
  WindowProblem equations(const Window &window, const Vector &u, const Vector &slopes) const;

  /// Adds to its source what a @p current at the membrane nodes does in a @p tick, in ms.
  void add_current(const Window &window, const std::vector<double> &current, double tick,
                   WindowProblem &problem) const;

private:
  /// A position of the system's layout in the solver's.
  unsigned in_solver(const unsigned position) const
  {
    return solver_positions.empty() ? position : solver_positions[position];
  }

  void find_open_bath();
  void list_positions(Window &window);
  void list_edge(Window &window) const;

  const std::vector<CellOutline> &cells;
  const std::vector<double> &areas;
  const CellNetwork &network;
  const UnassembledSystem &system;
  const ImplicitStage &stage;
  std::vector<unsigned> solver_positions; ///< Empty if both layouts are one.

  /// The hats that touch no cell, by their distance from one. Each is paired with its neighbours
  /// that are nearer.
  std::vector<std::vector<IndexPair>> open_bath;

  Vector marks;
};
} // namespace emi
