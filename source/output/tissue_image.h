#pragma once

#include "output/run_summary.h"

namespace emi
{
/**
 * Draws the cells: from above in 2D, and in an oblique parallel projection in 3D. Each pixel gets
 * the segment that it shows, below 65,535, and a shade. The result is run-length coded, and is
 * complete on rank 0. Collective.
 */
Json draw_tissue(const Tissue &tissue,
                 const std::function<unsigned(std::int64_t cell, double along)> &segment_at);
} // namespace emi
