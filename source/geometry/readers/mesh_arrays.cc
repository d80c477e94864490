#include "geometry/readers/raw_mesh.h"

#include <emi/base/error.h>

namespace emi
{
RawMesh read_mesh_arrays(const MeshArrays &arrays, const std::string &name)
{
  RawMesh mesh;
  mesh.nodes = arrays.points;
  for (const MeshArrays::Block &block : arrays.blocks)
  {
    const std::array shapes{Shape::triangle, Shape::quadrilateral, Shape::tetrahedron,
                            Shape::hexahedron};
    const auto *const shape = std::find_if(shapes.begin(), shapes.end(),
                                           [&](const Shape candidate) {
                                             return dimension_of(candidate) == block.dimension &&
                                                    n_corners(candidate) == block.n_corners;
                                           });
    if (shape == shapes.end() || block.nodes.size() % block.n_corners != 0)
      throw InputError(
          name,
          " has a block that is not of whole triangles, quadrilaterals, tetrahedra or hexahedra.");
    for (std::size_t first = 0; first < block.nodes.size(); first += block.n_corners)
      mesh.add_element(*shape, &block.nodes[first], block.n_corners);
  }
  for (const auto &[array, values] : arrays.arrays)
    if (values.size() != mesh.shapes.size())
      throw InputError(name, " has ", mesh.shapes.size(), " elements, but ", values.size(),
                       " values of '", array, "'.");
  mesh.arrays = arrays.arrays;
  mesh.preferred_array = mesh.arrays.count(arrays.tag_array) != 0 ? arrays.tag_array : "";
  for (const auto &[tag_name, tag] : arrays.names)
    mesh.named_tags.insert({{mesh.dimension(), tag_name}, tag});
  mesh.has_curved_elements = arrays.has_curved_elements;
  return mesh;
}
} // namespace emi
