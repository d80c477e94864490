#pragma once

#include "output/fields/field_grid.h"

namespace emi
{
/// A box for each of this rank's cells, with its number in the array `cell`.
VtuWriter boxes_of_cells(const RunView &run);

/// Those boxes as the grid of the fields, with one value of each array for each cell.
std::unique_ptr<FieldGrid> cell_grid(const RunView &run);
} // namespace emi
