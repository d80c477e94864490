#pragma once

#include <emi/base/point.h>

namespace emi
{
/// A symmetric matrix of three rows.
using Tensor = std::array<Point, 3>;

inline Point operator*(const Tensor &a, const Point &x)
{
  return {dot(a[0], x), dot(a[1], x), dot(a[2], x)};
}

/// The eigenvalues and the unit eigenvectors, with the largest first.
std::array<std::pair<double, Point>, 3> principal_axes(const Tensor &tensor);
} // namespace emi
