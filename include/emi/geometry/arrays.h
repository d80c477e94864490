#pragma once

#include <emi/base/point.h>

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace emi
{
/// A label image in memory. Parameters::attach() it to `Tissue/Label image/File` on all ranks, and
/// set the `Voxel size`.
struct LabelArray
{
  std::array<unsigned, 3> size{1, 1, 1}; ///< Along x, y and z.
  std::vector<double> labels;            ///< Whole numbers, with x running fastest.
};

/// A mesh of cells and bath in memory. Parameters::attach() it to `Tissue/Mesh file/File` on all
/// ranks. The other entries there apply as to a file.
struct MeshArrays
{
  /// Elements of one shape.
  struct Block
  {
    unsigned dimension = 3;          ///< 2 or 3.
    unsigned n_corners = 4;          ///< 3 or 4 in 2D; 4 or 8 in 3D.
    std::vector<std::int64_t> nodes; ///< The corners of each element in VTK's order, from 0.
  };

  std::vector<Point> points; ///< In the `Length unit`.
  std::vector<Block> blocks; ///< The elements.

  /// The candidates for the tags, by name. Each has a number for each element, block by block.
  std::map<std::string, std::vector<double>> arrays;

  std::string tag_array;                     ///< The one that is meant for tags, if that is known.
  std::map<std::string, std::int64_t> names; ///< Of tags in that array.
  bool has_curved_elements = false;          ///< Whether further nodes were left out.
};
} // namespace emi
