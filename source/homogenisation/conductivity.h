#pragma once

#include "resolution/tissue_equations.h"

namespace emi
{
/// A tensor in mS/cm. A row and a column are NaN if the tissue is too thin along their axis.
using Conductivity = std::array<Point, 3>;

/**
 * The effective conductivity of the cells with their junctions, or of the bath with its clefts,
 * over the whole @p volume in µm^dim. The membranes are closed. Collective.
 *
 * For each axis in turn, the two ends of the tissue are held on a linear potential, and its sides
 * are insulated. Between the ends, that gives a mean current J and a mean gradient E. The tensor is
 * J E⁻¹, which is exact for a uniform medium however its fibres lie to the sides.
 */
Conductivity effective_conductivity(const TissueEquations &tissue, bool of_cells, double volume);
} // namespace emi
