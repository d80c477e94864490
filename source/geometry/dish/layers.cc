#include "geometry/dish/layers.h"

#include "base/assertions.h"
#include "geometry/tensor_grid.h"

namespace emi
{
std::vector<double> growing_offsets(const double first, const double length)
{
  const int n = static_cast<int>(std::max(std::round(std::log2(length / first + 1)), 1.));
  std::vector<double> offsets;
  for (int k = 0; k <= n; ++k)
    offsets.push_back(length * ((std::exp2(k) - 1) / (std::exp2(n) - 1)));
  return offsets;
}

Layers::Layers(const double cell_height, const double bath_depth, const double element_size)
{
  const unsigned n = n_intervals(cell_height, element_size);
  for (unsigned k = 0; k <= n; ++k)
    of_cells.push_back(k == n ? cell_height : cell_height * k / n);
  for (const double offset : growing_offsets(element_size, bath_depth))
    of_bath.push_back(cell_height + offset);
}

std::vector<double> Layers::all() const
{
  std::vector<double> heights = of_cells;
  heights.insert(heights.end(), of_bath.begin() + 1, of_bath.end());
  return heights;
}

SubdomainMesh extruded(const SubdomainMesh &flat, const std::vector<double> &heights)
{
  AssertDimension(flat.corners_per_element, 4U);
  SubdomainMesh mesh{flat.id, flat.cell, flat.tags, {}, 8, {}, flat.refinement};
  for (const double z : heights)
    for (const Point &vertex : flat.vertices)
      mesh.vertices.emplace_back(vertex[0], vertex[1], z);
  for (std::size_t layer = 0; layer + 1 < heights.size(); ++layer)
  {
    for (std::size_t first = 0; first < flat.corners.size(); first += 4)
    {
      for (unsigned c = 0; c < 8; ++c)
        mesh.corners.push_back(flat.corners[first + c % 4] +
                               (layer + c / 4) * flat.vertices.size());
      for (unsigned face = 0; face < 6 && !flat.area_weights.empty(); ++face)
        mesh.area_weights.push_back(face < 4 ? flat.area_weights[first + face] : 1);
    }
    if (layer > 0 && flat.tags.size() > 1)
      mesh.tags.insert(mesh.tags.end(), flat.tags.begin(), flat.tags.end());
  }
  return mesh;
}
} // namespace emi
