#include "discretization/surface.h"

namespace emi
{
Point Face::centre() const
{
  Point sum;
  for (unsigned c = 0; c < element->n_corners; ++c)
    sum = sum + corners[c];
  return 1. / element->n_corners * sum;
}

Box Face::box() const
{
  Box result;
  for (unsigned c = 0; c < element->n_corners; ++c)
    result.include(corners[c]);
  return result;
}

double Face::warp() const
{
  return element->n_corners < 4
             ? 0
             : std::abs(dot(normal, (corners[3] - corners[2]) - (corners[1] - corners[0])));
}

Face Surface::face(const unsigned number, const Point &shift) const
{
  Face face{face_element, {}, normals[number]};
  for (unsigned c = 0; c < element().n_corners; ++c)
    face.corners[c] = points[nodes_of(number)[c]] + shift;
  return face;
}

void Surface::build_search_tree(const unsigned n_corners, const unsigned degree)
{
  face_element = &FaceElement::get(n_corners, degree);
  std::vector<Box> boxes;
  smallest_face = Box::far;
  for (unsigned f = 0; f < n_faces(); ++f)
  {
    boxes.push_back(face(f).box());
    box.include(boxes.back());
    smallest_face = std::min(smallest_face, boxes.back().diameter());
    largest_face = std::max(largest_face, boxes.back().diameter());
    largest_warp = std::max(largest_warp, face(f).warp());
  }
  face_boxes = BoxTree(boxes);
}

Box PlacedSurface::reach(const double bridged_gap) const
{
  return Box{shape->box.lower + shift, shape->box.upper + shift}.widened(
      (bridged_gap + 1e-5) * shape->largest_face + shape->largest_warp);
}

std::array<std::int64_t, 3> relative_position(const PlacedSurface &own, const PlacedSurface &other)
{
  const Point steps = 1e10 / own.shape->largest_face * (other.shift - own.shift);
  return {std::llround(steps[0]), std::llround(steps[1]), std::llround(steps[2])};
}
} // namespace emi
