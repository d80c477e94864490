#include "geometry/dish/tiling.h"

#include "base/hash.h"

namespace emi
{
namespace
{
/// The cotangent of the angle at @p apex, of a triangle whose corners go round anticlockwise.
double cotangent(const Point &apex, const Point &b, const Point &c)
{
  return dot(b - apex, c - apex) / cross(b - apex, c - apex)[2];
}

Point corner_in(const Point &a, const Point &b, const Point &c)
{
  constexpr double voronoi_share = 0.6;
  const Point u = b - a;
  const Point v = c - a;
  const Point normal = cross(u, v);
  const Point to_centre = 0.5 / dot(normal, normal) * cross(dot(u, u) * v - dot(v, v) * u, normal);
  return a + voronoi_share * to_centre + (1 - voronoi_share) / 3 * (u + v);
}
} // namespace

Point Tiling::seed_at(const std::int64_t i, const std::int64_t j) const
{
  constexpr double scatter = 0.25;
  constexpr double stagger = 0.1; // Of the rows, which breaks up the lines between the columns.
  const std::array index{i, j};
  const std::array inner{std::clamp<std::int64_t>(i, 0, counts[0] - 1),
                         std::clamp<std::int64_t>(j, 0, counts[1] - 1)};
  const std::uint64_t stream = mix(mix(mix(1, random_seed), inner[0]), inner[1]);
  Point seed(inner[1] % 2 == 0 ? -stagger : stagger);
  for (unsigned d = 0; d < 2; ++d)
  {
    seed[d] +=
        static_cast<double>(inner[d]) + 0.5 + scatter * (2 * to_unit_interval(mix(stream, d)) - 1);
    if (index[d] != inner[d])
      seed[d] = (index[d] < 0 ? 0 : 2 * static_cast<double>(counts[d])) - seed[d];
  }
  return seed;
}

std::vector<Point> Tiling::polygon(const std::int64_t i, const std::int64_t j) const
{
  // The four quadrilaterals of seeds around this one. In the k-th, it is the k-th corner.
  const std::array<std::array<std::int64_t, 2>, 4> firsts{
      {{i, j}, {i - 1, j}, {i - 1, j - 1}, {i, j - 1}}};
  std::vector<Point> corners;
  for (unsigned k = 0; k < 4; ++k)
  {
    const auto [a, b] = firsts[k];
    const std::array s{seed_at(a, b), seed_at(a + 1, b), seed_at(a + 1, b + 1), seed_at(a, b + 1)};
    // Two seeds and their images have their mean on the border.
    if (a < 0 || b < 0 || a + 1 == counts[0] || b + 1 == counts[1])
    {
      corners.push_back(0.25 * ((s[0] + s[2]) + (s[1] + s[3])));
      continue;
    }
    const unsigned diagonal = cotangent(s[1], s[2], s[0]) + cotangent(s[3], s[0], s[2]) > 0 ? 0 : 1;
    // A triangle is named by the corner off the diagonal, so that all who share it compute alike.
    const auto in_triangle = [&](const unsigned apex)
    { return corner_in(s[apex % 4], s[(apex + 1) % 4], s[(apex + 3) % 4]); };
    if (k % 2 == diagonal)
      corners.insert(corners.end(), {in_triangle(k + 1), in_triangle(k + 3)});
    else
      corners.push_back(in_triangle(k));
  }
  return corners;
}
} // namespace emi
