#include "discretization/point_values.h"

#include "discretization/space.h"

namespace emi
{
namespace
{
/// In µm, and in the reference cell.
constexpr double rounding = 1e-6;

/// Of the corners, at a point of the reference cell.
std::array<double, 8> corner_weights(const ReferenceElement &reference, const Point &place)
{
  if (reference.is_simplex())
    return {1 - place[0] - place[1] - place[2], place[0], place[1], place[2]};
  std::array<double, 8> weights{};
  for (unsigned c = 0; c < reference.n_corners; ++c)
  {
    weights[c] = 1;
    for (unsigned d = 0; d < reference.dimension; ++d)
      weights[c] *= (c >> d & 1) != 0 ? place[d] : 1 - place[d];
  }
  return weights;
}

/// Newton's method. The map is linear in each coordinate, so its differences are its derivatives.
std::optional<std::array<double, 8>>
locate(const ReferenceElement &reference, const std::array<Point, 8> &corners, const Point &target)
{
  const auto image = [&](const Point &place)
  {
    const std::array<double, 8> weights = corner_weights(reference, place);
    Point sum;
    for (unsigned c = 0; c < reference.n_corners; ++c)
      sum = sum + weights[c] * corners[c];
    return sum;
  };
  Point place(0.3, 0.3, reference.dimension == 3 ? 0.3 : 0);
  for (unsigned iteration = 0; iteration < 20; ++iteration)
  {
    const Point here = image(place);
    if (norm(target - here) < 1e-3 * rounding)
      break;
    const Point a = image(place + Point(1, 0, 0)) - here;
    const Point b = image(place + Point(0, 1, 0)) - here;
    const Point c =
        reference.dimension == 3 ? image(place + Point(0, 0, 1)) - here : Point(0, 0, 1);
    const Point gap = target - here;
    place = place + 1 / dot(a, cross(b, c)) *
                        Point(dot(gap, cross(b, c)), dot(gap, cross(c, a)), dot(gap, cross(a, b)));
  }
  const std::array<double, 8> weights = corner_weights(reference, place);
  if (norm(target - image(place)) < rounding &&
      *std::min_element(weights.begin(), weights.end()) > -rounding)
    return weights;
  return std::nullopt;
}
} // namespace

void visit_point_values(const Subdomain &subdomain, const std::vector<Point> &points,
                        const std::function<void(unsigned, double)> &visit)
{
  const Space &space = SubdomainAccess::space(subdomain);
  std::vector<Point> left;
  for (const Point &point : points)
    if (const Point own = point - SubdomainAccess::shift(subdomain);
        space.surface->box.widened(rounding).contains(own))
      left.push_back(own);
  for (unsigned e = 0; e < space.n_elements() && !left.empty(); ++e)
  {
    const std::array<Point, 8> corners = space.corners_of(e);
    Box box;
    for (unsigned c = 0; c < space.reference->n_corners; ++c)
      box.include(corners[c]);
    box = box.widened(rounding);
    const auto is_found = [&](const Point &point)
    {
      const auto weights =
          box.contains(point) ? locate(*space.reference, corners, point) : std::nullopt;
      for (unsigned c = 0; weights && c < space.reference->n_corners; ++c)
        visit(space.dofs_of(e)[c], (*weights)[c]);
      return weights.has_value();
    };
    left.erase(std::remove_if(left.begin(), left.end(), is_found), left.end());
  }
}
} // namespace emi
