#pragma once

#include "discretization/surface.h"

#include <boost/container/static_vector.hpp>

namespace emi
{
/**
 * The intersection of two faces, in the plane of the first.
 *
 * Both are convex, so clipping one by the edges of the other is enough, and stays exact where
 * edges coincide, as they mostly do here.
 */
class FaceOverlap
{
public:
  FaceOverlap(const Face &first, const Face &second);

  /// In µm^(dim − 1); zero if the faces only touch.
  double area() const { return size; }
  double share_of_first() const { return size / first_size; }
  Point centre() const;

  /// The distance between the faces at the centre.
  double distance() const;

  /// Whether the centre of another overlap of the same first face lies in this one.
  bool covers(const FaceOverlap &other) const;

  /// ∫ ψ_i ψ_j, row by row, where ψ lists the basis of the first face and then of the second.
  void mass_matrix(double *matrix) const;

  /// The reference coordinates in the second face of the point opposite @p p.
  FacePoint in_second(const Point &p) const
  {
    return invert(*second.element, flat_second, flatten(p));
  }

private:
  /// Points in the plane have z = 0; on a line, y = 0 too.
  using Polygon = boost::container::static_vector<Point, 16>;
  using Corners = std::array<Point, 4>;

  /// The corners of a face, counterclockwise.
  static Polygon outline(const Corners &corners, unsigned n);

  Point flatten(const Point &p) const;
  Point flat_centre() const;
  void clip();
  static FacePoint invert(const FaceElement &element, const Corners &corners, const Point &p);

  Face first;
  Face second;
  std::array<Point, 2> axes;
  Corners flat_first;
  Corners flat_second;
  Polygon polygon;
  double size = 0;
  double first_size = 1;
};
} // namespace emi
