#pragma once

#include "base/indices.h"
#include "views/potentials.h"

#include <emi/base/selection.h>

namespace emi
{
/// The mean potential on the contacts of some of this rank's cells.
class CellPotentials
{
public:
  /// Takes all cells, or only those that have no membrane. Collective.
  CellPotentials(const TissueSampling &tissue, const Potentials &potentials, bool takes_all);

  /// Sets the values of those of them that are @p chosen; NaN for one without contacts. Collective.
  void fill_in(std::vector<double> &values, const Selection &chosen) const;

private:
  const Potentials &potentials;
  std::vector<unsigned> place_of; ///< Each cell's in the lists below, or no_index.
  std::vector<unsigned> bodies;
  IndexLists positions;
  bool is_needed; ///< On any rank.
};

/// See RunView::cell_voltages(). All members are collective.
class CellVoltages
{
public:
  CellVoltages(const TissueSampling &tissue, const Potentials &potentials);

  /// Sets the @p values of the @p chosen cells.
  void find(const std::vector<double> &at_nodes, const Selection &chosen,
            std::vector<double> &values) const;

private:
  const std::vector<CellOutline> &cells;
  std::vector<double> weights; ///< Of the membrane nodes.
  CellPotentials without_membrane;
};
} // namespace emi
