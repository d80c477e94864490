#pragma once

#include "algebra/distributed/index_layout.h"
#include "base/indices.h"
#include "resolution/tissue_anatomy.h"

namespace emi
{
/// Widens a set of cells by layers of the cells that touch them, across the ranks.
class CellLayers
{
public:
  /// Stands for a cell that is not reached.
  static constexpr int outside = -1;

  /// Collective, as is the next.
  explicit CellLayers(const TissueAnatomy &tissue);

  /**
   * Takes for each of this rank's cells how many layers it is to be widened by. Returns for each
   * how many further layers lie beyond it.
   *
   * A cell without a membrane has no error that could show the need for a window. It is no layer,
   * so a window takes all such cells that it is joined to.
   */
  std::vector<int> widen(const std::vector<int> &reaches) const;

private:
  /// Lets all copies of a cell have the largest reach among them, and calls `raised(cell)`.
  template <typename Visitor>
  void share(std::vector<int> &reaches, const Visitor &raised) const;

  IndexLayout layout;           ///< Of this rank's cells, and of those that its junctions lead to.
  std::vector<unsigned> own;    ///< The positions of the former.
  std::vector<unsigned> shared; ///< Those that other ranks have too.
  IndexLists neighbours;
  std::vector<bool> is_layer;
  mutable std::vector<double> exchanged;
};
} // namespace emi
