#pragma once

#include "output/solution_view.h"

namespace emi
{
/**
 * One voltage for each of this rank's cells: the mean of v over its membrane. A cell that has
 * none, deep in a framed lattice, takes the mean potential on its contacts instead.
 */
class CellSignals
{
public:
  struct Cell
  {
    std::int64_t number;
    std::int64_t tag;
    Point centre;
    unsigned subdomain;
    unsigned first_node; ///< Its membrane nodes.
    unsigned end_node;
  };

  explicit CellSignals(const SolutionView &run);

  const std::vector<Cell> &cells() const { return list; }

  /// Computes the voltages of the present step. Collective.
  const std::vector<double> &update(const SolutionView &run);
  const std::vector<double> &voltages() const { return values; }

private:
  std::vector<Cell> list;
  std::vector<double> weights;                          ///< Of the membrane nodes.
  std::vector<std::vector<unsigned>> contact_positions; ///< For the cells with no membrane.
  bool needs_reference = false;
  std::vector<double> values;
};
} // namespace emi
