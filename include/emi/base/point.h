#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace emi
{
/// A position in µm, or a direction. In 2D the third coordinate is zero.
struct Point : std::array<double, 3>
{
  /// The point (x, y, z).
  Point(const double x = 0, const double y = 0, const double z = 0) : array{{x, y, z}} {}
};

/// Lengths are given in µm, but the units of the equations go with cm.
constexpr double cm_per_um = 1e-4;

/// The sum of two vectors.
inline Point operator+(const Point &a, const Point &b)
{
  return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}

/// The difference of two vectors.
inline Point operator-(const Point &a, const Point &b)
{
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}

/// A multiple of a vector.
inline Point operator*(const double s, const Point &a)
{
  return {s * a[0], s * a[1], s * a[2]};
}

/// The scalar product.
inline double dot(const Point &a, const Point &b)
{
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/// The vector product.
inline Point cross(const Point &a, const Point &b)
{
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

/// The Euclidean length.
inline double norm(const Point &a)
{
  return std::sqrt(dot(a, a));
}

/// A closed box along the axes. It is empty until it is given corners or points.
struct Box
{
  /// A coordinate beyond every other.
  static constexpr double far = std::numeric_limits<double>::max();

  Point lower{far, far, far};    ///< The corner with the smallest coordinates.
  Point upper{-far, -far, -far}; ///< The corner with the largest coordinates.

  /// Grows the box until it holds @p p.
  void include(const Point &p)
  {
    for (unsigned d = 0; d < 3; ++d)
    {
      lower[d] = std::min(lower[d], p[d]);
      upper[d] = std::max(upper[d], p[d]);
    }
  }

  /// Grows the box until it holds @p other.
  void include(const Box &other)
  {
    if (!other.empty())
    {
      include(other.lower);
      include(other.upper);
    }
  }

  /// Whether the box holds no point.
  bool empty() const { return lower[0] > upper[0]; }

  /// The middle of the box.
  Point centre() const { return 0.5 * (lower + upper); }

  /// The length of the diagonal.
  double diameter() const { return norm(upper - lower); }

  /// The box with @p margin added on every side.
  Box widened(const double margin) const
  {
    const Point shift(margin, margin, margin);
    return {lower - shift, upper + shift};
  }

  /// Whether the two boxes have a point in common.
  bool meets(const Box &other) const
  {
    for (unsigned d = 0; d < 3; ++d)
      if (lower[d] > other.upper[d] || other.lower[d] > upper[d])
        return false;
    return true;
  }

  /// Whether @p p lies in the box or on its boundary.
  bool contains(const Point &p) const { return meets({p, p}); }
};
} // namespace emi
