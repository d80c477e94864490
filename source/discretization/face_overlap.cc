#include "discretization/face_overlap.h"

namespace emi
{
namespace
{
/// Twice the signed area of the triangle a, b, c in the plane.
double turn(const Point &a, const Point &b, const Point &c)
{
  return cross(b - a, c - a)[2];
}

template <typename Polygon>
double signed_area(const Polygon &polygon)
{
  double sum = 0;
  for (std::size_t i = 2; i < polygon.size(); ++i)
    sum += turn(polygon[0], polygon[i - 1], polygon[i]) / 2;
  return sum;
}

} // namespace

FaceOverlap::Polygon FaceOverlap::outline(const Corners &corners, const unsigned n)
{
  const bool is_clockwise = turn(corners[0], corners[1], corners[2]) < 0;
  Polygon polygon;
  for (const unsigned c : {0, is_clockwise ? 2 : 1, 3, is_clockwise ? 1 : 2})
    if (c < n)
      polygon.push_back(corners[c]);
  return polygon;
}

FaceOverlap::FaceOverlap(const Face &first, const Face &second) : first(first), second(second)
{
  const bool is_line = first.element->n_corners == 2;
  const Point edge = first.corners[1] - first.corners[0];
  axes[0] = edge - dot(edge, first.normal) * first.normal;
  axes[0] = 1 / norm(axes[0]) * axes[0];
  axes[1] = is_line ? Point() : cross(first.normal, axes[0]);
  for (unsigned c = 0; c < 4; ++c)
  {
    flat_first[c] = flatten(first.corners[c]);
    flat_second[c] = flatten(second.corners[c]);
  }

  double second_size = 0;
  if (is_line)
  {
    const auto [low, high] = std::minmax(flat_second[0][0], flat_second[1][0]);
    first_size = flat_first[1][0];
    second_size = high - low;
    polygon = {Point(std::max(low, 0.)), Point(std::min(high, first_size))};
    size = polygon[1][0] - polygon[0][0];
  }
  else
  {
    polygon = outline(flat_second, second.element->n_corners);
    second_size = signed_area(polygon);
    clip();
    size = signed_area(polygon);
  }
  // Faces that share an edge overlap by the rounding of their coordinates.
  if (size < 1e-9 * std::min(first_size, second_size))
    size = 0;
}

void FaceOverlap::clip()
{
  const Polygon clip = outline(flat_first, first.element->n_corners);
  first_size = signed_area(clip);
  const double on_edge = 1e-13 * first_size;
  for (std::size_t e = 0; e < clip.size(); ++e)
  {
    const auto side = [&](const Point &p)
    {
      const double value = turn(clip[e], clip[(e + 1) % clip.size()], p);
      return std::abs(value) <= on_edge ? 0 : value;
    };
    Polygon kept;
    for (std::size_t i = 0; i < polygon.size() && kept.size() + 2 <= Polygon::static_capacity; ++i)
    {
      const Point &p = polygon[i];
      const Point &q = polygon[(i + 1) % polygon.size()];
      if (side(p) >= 0)
        kept.push_back(p);
      if (side(p) * side(q) < 0)
        kept.push_back(p + side(p) / (side(p) - side(q)) * (q - p));
    }
    polygon = kept;
  }
}

Point FaceOverlap::flatten(const Point &p) const
{
  return {dot(p - first.corners[0], axes[0]), dot(p - first.corners[0], axes[1])};
}

FacePoint FaceOverlap::invert(const FaceElement &element, const Corners &corners, const Point &p)
{
  if (element.n_corners == 2)
    return {(p[0] - corners[0][0]) / (corners[1][0] - corners[0][0]), 0};
  // Newton's method, which needs one step unless the face is a general quadrilateral.
  FacePoint xi{0.5, 0.5};
  for (unsigned step = 0; step < 20; ++step)
  {
    const Point miss = p - element.position(corners.data(), xi);
    const auto [along, across] = element.tangents(corners.data(), xi);
    const double determinant = cross(along, across)[2];
    const FacePoint change{cross(miss, across)[2] / determinant,
                           cross(along, miss)[2] / determinant};
    if (!std::isfinite(change[0] + change[1]))
      break;
    xi = {xi[0] + change[0], xi[1] + change[1]};
    if (std::abs(change[0]) + std::abs(change[1]) < 1e-9)
      break;
  }
  return xi;
}

Point FaceOverlap::flat_centre() const
{
  Point sum;
  for (const Point &p : polygon)
    sum = sum + p;
  return 1. / static_cast<double>(polygon.size()) * sum;
}

Point FaceOverlap::centre() const
{
  return first.element->position(first.corners.data(),
                                 invert(*first.element, flat_first, flat_centre()));
}

double FaceOverlap::distance() const
{
  const Point p = centre();
  return norm(second.element->position(second.corners.data(), in_second(p)) - p);
}

bool FaceOverlap::covers(const FaceOverlap &other) const
{
  const Point p = other.flat_centre();
  if (first.element->n_corners == 2)
    return polygon[0][0] < p[0] && p[0] < polygon[1][0];
  const FacePoint xi = invert(*second.element, flat_second, p);
  return second.element->clamp(xi) == xi;
}

void FaceOverlap::mass_matrix(double *matrix) const
{
  const std::size_t n_first = first.element->n_nodes();
  const std::size_t n = n_first + second.element->n_nodes();
  std::fill_n(matrix, n * n, 0.);
  std::array<double, std::size_t{2} * max_face_nodes> values{};
  const auto add_point = [&](const Point &p, const double weight)
  {
    first.element->evaluate(invert(*first.element, flat_first, p), values.data());
    second.element->evaluate(invert(*second.element, flat_second, p), &values[n_first]);
    for (std::size_t i = 0; i < n; ++i)
      for (std::size_t j = 0; j < n; ++j)
        matrix[i * n + j] += weight * (values[i] * values[j]);
  };

  const auto &rule =
      (first.element->n_corners > second.element->n_corners ? first : second).element->overlap_rule;
  const Point &origin = polygon[0];
  if (first.element->n_corners == 2)
    for (const auto &[xi, weight] : rule)
      add_point(origin + xi[0] * (polygon[1] - origin), weight * size);
  for (std::size_t i = 2; i < polygon.size(); ++i)
    for (const auto &[xi, weight] : rule)
      add_point(origin + xi[0] * (polygon[i - 1] - origin) + xi[1] * (polygon[i] - origin),
                weight * turn(origin, polygon[i - 1], polygon[i]));
}
} // namespace emi
