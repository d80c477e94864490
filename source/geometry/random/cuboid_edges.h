#pragma once

#include "geometry/random/strands.h"

namespace emi
{
/**
 * Where the cuboids of @p strands begin and end, in µm. The rows and columns differ in width, and
 * the gaps between them are as wide as gives the cells the @p fraction of the volume.
 */
TensorGrid cuboid_edges(const Strands &strands, const Point &cell_size, double fraction);
} // namespace emi
