#pragma once

#include <emi/geometry/geometry.h>

namespace emi
{
/// From 0 to @p length: the ends of elements that start at about @p first, and double in size.
std::vector<double> growing_offsets(double first, double length);

/// The planes of the elements in a layer of cells on a floor at z = 0, and in the bath above it.
struct Layers
{
  /// The elements are about as high as @p element_size in the cells, and grow from there.
  Layers(double cell_height, double bath_depth, double element_size);

  std::vector<double> all() const;

  std::vector<double> of_cells;
  std::vector<double> of_bath;
};

/// The hexahedra between the planes at @p heights, over a @p flat mesh of quadrilaterals.
SubdomainMesh extruded(const SubdomainMesh &flat, const std::vector<double> &heights);
} // namespace emi
