#include "discretization/space.h"

#include "algebra/dense_matrix.h"

namespace emi
{
namespace
{
/// The number of a box's face, in the order −x, +x, −y and so on.
std::size_t box_face_towards(const Point &normal)
{
  std::size_t axis = 0;
  for (std::size_t d = 1; d < 3; ++d)
    if (std::abs(normal[d]) > std::abs(normal[axis]))
      axis = d;
  return 2 * axis + (normal[axis] > 0 ? 1 : 0);
}
} // namespace

Space::Space(MeshExtract extract, const SubdomainMesh &mesh, const Tissue::Settings &settings)
    : NumberedMesh(std::move(extract.mesh)),
      volumes(extract.integrals.volumes(*this)),
      volume(std::accumulate(volumes.begin(), volumes.end(), 0.)),
      element_integrals(std::move(extract.integrals))
{
  const std::vector<unsigned> &behind_faces = extract.behind_faces;
  const std::shared_ptr<Surface> faces = describe_surface(behind_faces, mesh.area_weights);
  find_long_axis();

  const unsigned n_pieces = count_pieces(*this, mesh.cell == bath ? 0 : slenderness(*faces, volume),
                                         settings.largest_piece);
  if (n_pieces > 1)
    pieces.emplace(*this, behind_faces, n_pieces);
  faces->is_cut = pieces.has_value();
  surface = faces;
}

const ElementIntegrals &Space::integrals() const
{
  if (!element_integrals)
    element_integrals = triangulate(recipe(), reference->dimension, reference->degree).integrals;
  return *element_integrals;
}

std::shared_ptr<Surface> Space::describe_surface(const std::vector<unsigned> &behind_faces,
                                                 const std::vector<float> &area_weights)
{
  const FaceElement &element = *reference->face;
  const unsigned n_faces = reference->face_dofs.size();
  auto faces = std::make_shared<Surface>();
  const std::size_t n_outer = std::count(behind_faces.begin(), behind_faces.end(), no_index);
  faces->normals.reserve(n_outer);
  faces->face_nodes.reserve(n_outer * element.n_nodes());

  std::vector<unsigned> node_of(n_dofs(), no_index);
  for (unsigned number = 0; number < behind_faces.size(); ++number)
  {
    if (behind_faces[number] != no_index)
      continue;
    const unsigned e = number / n_faces;
    Face face{&element, {}, {}};
    for (unsigned k = 0; k < element.n_nodes(); ++k)
    {
      const unsigned dof = dofs_of(e)[reference->face_dofs[number % n_faces][k]];
      if (node_of[dof] == no_index)
      {
        node_of[dof] = surface_dofs.size();
        surface_dofs.push_back(dof);
      }
      faces->face_nodes.push_back(node_of[dof]);
      if (k < element.n_corners)
        face.corners[k] = points[dof];
    }
    const auto [along, across] = element.tangents(face.corners.data(), {0.5, 0.5});
    const Point normal = cross(along, across);
    const double side = dot(normal, face.centre() - centre(e));
    faces->normals.push_back(std::copysign(1 / norm(normal), side) * normal);
    if (!area_weights.empty())
      faces->area_weights.push_back(area_weights[2 * reference->dimension * origin(e) +
                                                 box_face_towards(faces->normals.back())]);
  }
  faces->points = pick(points, surface_dofs);
  faces->build_search_tree(element.n_corners, element.degree);
  return faces;
}

double Space::width(const Point &direction) const
{
  const Point image(dot(covariance[0], direction), dot(covariance[1], direction),
                    dot(covariance[2], direction));
  return std::sqrt(12 * std::max(dot(direction, image), 0.));
}

void Space::find_long_axis()
{
  for (unsigned i = 0; i < n_dofs(); ++i)
    centroid = centroid + volumes[i] * points[i];
  centroid = 1 / volume * centroid;
  DenseMatrix spread(3, 3);
  for (unsigned i = 0; i < n_dofs(); ++i)
    for (unsigned a = 0; a < 3; ++a)
      for (unsigned b = 0; b < 3; ++b)
        spread(a, b) +=
            volumes[i] / volume * (points[i][a] - centroid[a]) * (points[i][b] - centroid[b]);
  for (unsigned a = 0; a < 3; ++a)
    covariance[a] = {spread(a, 0), spread(a, 1), spread(a, 2)};
  // A slight preference for x settles the axis of a cube or a ball.
  spread(0, 0) += 1e-6 * spread.trace();

  const DenseMatrix axes = eigenvectors_above(spread, 0);
  axis =
      Point(axes(0, axes.n_columns - 1), axes(1, axes.n_columns - 1), axes(2, axes.n_columns - 1));
  const auto by_size = [](const double a, const double b) { return std::abs(a) < std::abs(b); };
  axis = std::copysign(1., *std::max_element(axis.begin(), axis.end(), by_size)) * axis;
  const auto [first, last] = std::minmax_element(points.begin(), points.end(),
                                                 [&](const Point &a, const Point &b)
                                                 { return dot(axis, a) < dot(axis, b); });
  axis = 1 / dot(axis, *last - *first) * axis;
  axis_start = dot(axis, *first);
}
} // namespace emi
