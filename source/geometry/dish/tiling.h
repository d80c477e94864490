#pragma once

#include <emi/base/point.h>

#include <cstdint>
#include <vector>

namespace emi
{
/**
 * Irregular convex polygons that fill a rectangle, one for each of its unit squares.
 *
 * Each square has a seed near its middle, and the seeds are joined into Delaunay triangles. A
 * polygon has a corner in each triangle around its seed. That lies between the centre of the
 * circumcircle, as in a Voronoi diagram, and the centroid, which keeps all edges above a tenth.
 * Three fifths of the polygons have six sides and most others five or seven, as in an epithelium.
 * Each follows from the seeds around it alone.
 */
class Tiling
{
public:
  Tiling(const std::int64_t n_x, const std::int64_t n_y, const std::uint64_t seed)
      : counts{n_x, n_y}, random_seed(seed)
  {
  }

  /// The corners of a polygon, anticlockwise.
  std::vector<Point> polygon(std::int64_t i, std::int64_t j) const;

private:
  /// Beyond the rectangle, it is the mirror image of the one inside.
  Point seed_at(std::int64_t i, std::int64_t j) const;

  std::array<std::int64_t, 2> counts;
  std::uint64_t random_seed;
};
} // namespace emi
