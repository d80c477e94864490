#pragma once

#include <emi/base/point.h>

namespace emi
{
/**
 * The Jacobians at the corners of an element whose corners are in deal.II's order, each divided by
 * the lengths of its edges. They lie between −1 and 1, and a valid element has one sign throughout.
 */
struct CornerAngles
{
  CornerAngles(const Point *corners, const unsigned n_corners, const unsigned dimension)
  {
    const bool is_simplex = n_corners == dimension + 1;
    for (unsigned c = 0; c < n_corners; ++c)
    {
      std::array<Point, 3> edges{Point(), Point(), Point(0, 0, 1)};
      double sign = 1;
      for (unsigned d = 0; d < dimension; ++d)
        if (is_simplex)
          edges[d] = corners[d < c ? d : d + 1] - corners[c];
        else
        {
          edges[d] = corners[c ^ (1U << d)] - corners[c];
          sign *= (c >> d & 1) != 0 ? -1 : 1;
        }
      sign *= is_simplex && c % 2 == 1 ? -1 : 1;
      const double lengths = norm(edges[0]) * norm(edges[1]) * norm(edges[2]);
      const double sine =
          lengths > 0 ? sign * dot(cross(edges[0], edges[1]), edges[2]) / lengths : 0;
      smallest = std::min(smallest, sine);
      largest = std::max(largest, sine);
    }
  }

  bool is_mirrored() const { return smallest + largest < 0; }

  /// 1 for a box, near 0 for a flat element, and negative for a tangled one.
  double quality() const { return is_mirrored() ? -largest : smallest; }

  /// Beyond this, an element's matrix has too few correct digits.
  bool is_usable() const { return quality() > 1e-10; }

  double smallest = 1;
  double largest = -1;
};
} // namespace emi
