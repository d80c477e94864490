#pragma once

#include "membrane/membrane.h"

#include <emi/base/cell_outline.h>

namespace emi
{
/// See RunView::excitable_cells(). It clamps copies of the sites, and leaves the run as it is.
std::vector<bool> find_excitable_cells(const Membrane &membrane,
                                       const std::vector<CellOutline> &cells,
                                       const std::vector<double> &areas,
                                       const std::vector<double> &voltage,
                                       const std::vector<bool> &has_fired);
} // namespace emi
