#pragma once

#include "geometry/images/image_file.h"
#include "geometry/images/label_grid.h"

namespace emi
{
/// How many elements there are along each axis. The last takes the voxels that are left.
Index3 coarse_size(const Index3 &n_voxels, const Index3 &coarsening);

/**
 * Reads this rank's window of an image, and gives each block of voxels its most frequent label.
 * If it @p checks_for_grey, it refuses what looks like that. Adds to @p notes if the blocks change
 * the tissue much. In 2D the third spacing is zero. Collective.
 */
LabelGrid read_labels(ImageFile &image, const ImageShare &share, const Point &spacing,
                      const Index3 &coarsening, const std::set<std::int64_t> &bath_labels,
                      bool checks_for_grey, std::vector<std::string> &notes);
} // namespace emi
