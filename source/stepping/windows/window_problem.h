#pragma once

#include "algebra/distributed/vector.h"
#include "stepping/window_trace.h"

namespace emi
{
/// Things of one kind that sit on the unknowns of a window: the sites of a region, or gated faces.
struct Elements
{
  /// The first columns. Along the straight lines, the voltage after k ticks is start + k · slope.
  enum Column
  {
    start,
    slope,
    first_own_column
  };

  Elements() = default;

  /// Those whose voltages are the @p rows times the potentials. The lines start at @p u and change
  /// by @p slopes in a tick.
  Elements(const Window &window, const SparseMatrix &rows, const Vector &u, const Vector &slopes);

  unsigned size() const { return voltages.n_rows(); }

  /// Writes the voltages after some @p ticks, at which the unknowns have those @p deviations.
  void find_voltages(unsigned ticks, const Vector &deviations, std::vector<double> &values) const;

  /// Adds @p flows, each from the first side of its element to the other.
  void add_flows(const double *flows, Vector &summand) const;

  SparseMatrix voltages; ///< From the unknowns' deviations to those of the voltages.
  std::vector<std::vector<double>> columns; ///< A value for each element.
};

/**
 * The equations of the ticks in a part of the windows, complete enough to be solved on any rank.
 *
 * Let all unknowns go on in straight lines, with the slopes of the last step. The unknowns of the
 * problem are the deviations d from those lines, which are zero outside of the windows. Tick k
 * solves
 *
 *     K d_k = C d_(k−1) + source + k · source_slope + what the elements add.
 *
 * The matrices and the sources are this part's summands.
 */
struct WindowProblem
{
  std::vector<GlobalIndex> indices; ///< Of the unknowns. Only the first ones have rows.
  SparseMatrix matrix;              ///< K
  SparseMatrix mass;                ///< C
  std::vector<double> source;
  std::vector<double> source_slope;

  IndexLists blocks; ///< The unknowns of each cell.

  /// For each WindowTerm.
  std::vector<Elements> groups;
};

/// What the ticks have made of the unknowns that have rows in a WindowProblem.
struct WindowSolution
{
  std::vector<double> last; ///< d after the last tick.
  std::vector<double> mean; ///< Of d over the ticks.
  std::vector<float> bends; ///< As in a WindowTrace.
};
} // namespace emi
