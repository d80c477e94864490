#pragma once

#include "base/indices.h"

#include <emi/base/sparse_matrix.h>

namespace emi
{
/// This rank's part of the windows of one step. All lists ascend.
struct Window
{
  unsigned n_ticks = 0; ///< Of the step.
  std::vector<unsigned> cells;
  std::vector<unsigned> nodes;
  std::vector<unsigned> links; ///< Of the CellNetwork: those that touch the cells of any rank.

  /// The positions of the unknowns that take the ticks. A place in this list is a slot.
  std::vector<unsigned> positions;
  std::vector<unsigned> slot_of; ///< For each position, or no_index.

  /// The other positions that v at the nodes and the jumps at the links depend on.
  std::vector<unsigned> edge;

  SparseMatrix voltages; ///< From the positions to v at the nodes.
};

/**
 * What the potentials did within a step that had windows. Outside of those, an unknown went in a
 * straight line from one end of the step to the other. Inside, its bend is added to that line.
 */
struct WindowTrace : Window
{
  /// Of all slots, after that many ticks. They are zero at both ends of the step.
  const float *bends_after(const unsigned ticks) const
  {
    return bends.data() + ticks * positions.size();
  }

  /// The bend of v at the node with that @p place in #nodes.
  double bend_of_voltage(const unsigned place, const unsigned ticks) const
  {
    double sum = 0;
    for (unsigned k = voltages.row_start[place]; k < voltages.row_start[place + 1]; ++k)
      if (const unsigned slot = slot_of[voltages.columns[k]]; slot != no_index)
        sum += voltages.values[k] * bends_after(ticks)[slot];
    return sum;
  }

  std::vector<float> bends;
};
} // namespace emi
