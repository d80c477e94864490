#pragma once

#include "discretization/face_element.h"

#include <cstdint>

namespace emi
{
/**
 * Where the unknowns of deal.II's `FE_Q` or `FE_SimplexP` of one degree lie on its reference cell.
 *
 * The first unknowns are those at the corners. An element of a mesh is the image of the reference
 * cell under the linear functions of its corners. In 2D, the third components are zero.
 */
struct ReferenceElement
{
  static const ReferenceElement &get(unsigned dimension, unsigned n_corners, unsigned degree);

  bool is_simplex() const { return n_corners == dimension + 1; }

  /// How VTK draws an element: as one or more items of one type, on its unknowns.
  struct Drawing
  {
    std::uint8_t vtk_type = 0;
    unsigned points_per_item = 0;
    std::vector<unsigned> points;
  };

  unsigned dimension;
  unsigned degree;
  unsigned n_corners;
  unsigned n_dofs;
  std::vector<std::vector<double>> corner_weights; ///< For each unknown: those of its position.
  const FaceElement *face;
  std::vector<std::vector<unsigned>> face_dofs; ///< In the order of the face element.
  Drawing drawing;
};
} // namespace emi
