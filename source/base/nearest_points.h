#pragma once

#include <emi/base/point.h>

#include <tuple>
#include <vector>

namespace emi
{
/// Finds the nearest among the points of one cell. They are sorted along their longest extent.
class NearestPoints
{
public:
  /// `point_of(k)` gives each of the @p n points, of which there is at least one.
  template <typename PointOf>
  NearestPoints(const std::size_t n, const PointOf &point_of)
  {
    Box box;
    for (std::size_t k = 0; k < n; ++k)
      box.include(points.emplace_back(point_of(k), k).first);
    const Point extent = box.upper - box.lower;
    axis = std::max_element(extent.begin(), extent.end()) - extent.begin();
    std::sort(points.begin(), points.end(),
              [&](const Item &a, const Item &b)
              { return std::tie(a.first[axis], a) < std::tie(b.first[axis], b); });
  }

  /// Among equally near ones, the choice does not depend on the order in which they were given.
  std::size_t find(const Point &target) const
  {
    const auto middle =
        std::partition_point(points.begin(), points.end(),
                             [&](const Item &item) { return item.first[axis] < target[axis]; });
    double least = Box::far;
    std::size_t nearest = 0;
    const auto search = [&](auto next, const auto end)
    {
      for (; next != end && std::abs(next->first[axis] - target[axis]) < least; ++next)
        if (const double distance = norm(next->first - target); distance < least)
          std::tie(least, nearest) = std::pair(distance, next->second);
    };
    search(middle, points.end());
    search(std::make_reverse_iterator(middle), points.rend());
    return nearest;
  }

private:
  using Item = std::pair<Point, std::size_t>;

  std::vector<Item> points;
  std::size_t axis = 0;
};
} // namespace emi
