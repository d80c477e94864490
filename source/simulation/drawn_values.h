#pragma once

#include "simulation/setup.h"

namespace emi
{
/// See RunView::drawn_values(). An ionic value is its mean where it applies, and any other that at
/// the cell's centre. Both are those at time zero.
RunView::NamedArrays values_drawn_for_cells(const Setup &setup,
                                            const std::vector<CellOutline> &cells,
                                            const std::vector<Place> &nodes,
                                            const std::vector<double> &areas);

/// Writes `drawn-junctions.csv`, if an entry of the junctions takes random numbers.
std::unique_ptr<Output> values_drawn_for_junctions(const Parameters &root);
} // namespace emi
