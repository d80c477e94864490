#include "discretization/reference_element.h"

#include "base/indices.h"
#include "discretization/finite_element.h"

#include <map>

namespace emi
{
namespace
{
/// deal.II's code for a face in its standard orientation.
#if DEAL_II_VERSION_GTE(9, 7, 0)
constexpr auto standard_orientation = dealii::numbers::default_geometric_orientation;
#else
constexpr unsigned char standard_orientation = 1;
#endif

unsigned nearest(const std::vector<Point> &nodes, const Point &p)
{
  return std::min_element(nodes.begin(), nodes.end(),
                          [&](const Point &a, const Point &b)
                          { return norm(a - p) < norm(b - p); }) -
         nodes.begin();
}

ReferenceElement::Drawing draw(const ReferenceElement &element, const std::vector<Point> &nodes)
{
  const unsigned dim = element.dimension;
  const unsigned p = element.degree;
  // deal.II and VTK number the midpoints of edges alike.
  constexpr std::uint8_t simplex_types[2][2] = {{5, 22}, {10, 24}};
  if (element.is_simplex())
    return {simplex_types[dim - 2][p - 1], element.n_dofs, consecutive(0, element.n_dofs)};

  ReferenceElement::Drawing boxes{static_cast<std::uint8_t>(dim == 2 ? 9 : 12), 1U << dim, {}};
  for (unsigned box = 0; box < (dim == 2 ? p * p : p * p * p); ++box)
    for (unsigned c = 0; c < boxes.points_per_item; ++c)
    {
      const std::array<unsigned, 3> node{box % p + ((c ^ c >> 1) & 1), box / p % p + (c >> 1 & 1),
                                         box / p / p + (c >> 2)};
      boxes.points.push_back(nearest(nodes, 1. / p * Point(node[0], node[1], node[2])));
    }
  return boxes;
}

template <int dim>
ReferenceElement tabulate(const unsigned n_corners, const unsigned degree)
{
  const auto fe = make_finite_element<dim>(n_corners, degree);
  const auto linear = make_finite_element<dim>(n_corners, 1);
  const dealii::ReferenceCell shape = fe->reference_cell();
  ReferenceElement element{dim, degree, n_corners, fe->n_dofs_per_cell(), {}, {}, {}, {}};

  std::vector<Point> nodes;
  for (const dealii::Point<dim> &node : fe->get_unit_support_points())
  {
    nodes.push_back(to_point(node));
    std::vector<double> &weights = element.corner_weights.emplace_back();
    for (unsigned c = 0; c < n_corners; ++c)
      weights.push_back(linear->shape_value(c, node));
  }

  // Faces are described by the element's own corners, so their orientation never matters.
  element.face = &FaceElement::get(element.is_simplex() ? dim : 1U << (dim - 1), degree);
  for (const unsigned f : shape.face_indices())
  {
    std::array<Point, 4> corners;
    for (unsigned c = 0; c < element.face->n_corners; ++c)
      corners[c] = nodes[shape.face_to_cell_vertices(f, c, standard_orientation)];
    std::vector<unsigned> &dofs = element.face_dofs.emplace_back();
    for (const FacePoint &node : element.face->nodes)
      dofs.push_back(nearest(nodes, element.face->position(corners.data(), node)));
  }
  element.drawing = draw(element, nodes);
  return element;
}
} // namespace

const ReferenceElement &ReferenceElement::get(const unsigned dimension, const unsigned n_corners,
                                              const unsigned degree)
{
  static std::map<std::array<unsigned, 3>, ReferenceElement> known;
  const std::array key{dimension, n_corners, degree};
  if (known.count(key) == 0)
    known.emplace(key,
                  dimension == 2 ? tabulate<2>(n_corners, degree) : tabulate<3>(n_corners, degree));
  return known.at(key);
}
} // namespace emi
