#pragma once

#include "output/drawing.h"
#include "output/report/run_summary.h"

namespace emi
{
/// At most @p most bins, each wide enough for a few cells. Collective.
VoxelGrid bins_over(const RunView &run, unsigned most);

/// The cells as voxels, from which the report draws any view and any cut. The result is on rank 0.
/// Collective.
Json voxels_of_cells(const RunView &run, const Drawing::SegmentAt &segment_at);

/// The same with a voxel for each of @p bins, which is its own segment if it has a cell.
Json voxels_of_bins(const RunView &run, const VoxelGrid &bins);
} // namespace emi
