#include "discretization/triangulation.h"

#include "base/indices.h"
#include "base/text.h"
#include "discretization/finite_element.h"
#include "discretization/space.h"
#include "geometry/element_shape.h"

#include <emi/base/error.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/tria.h>
#include <deal.II/grid/tria_description.h>
#include <deal.II/hp/fe_collection.h>

#include <map>

namespace emi
{
namespace
{
template <int dim>
dealii::Point<dim> from_point(const Point &p)
{
  dealii::Point<dim> result;
  for (unsigned d = 0; d < dim; ++d)
    result[d] = p[d];
  return result;
}

/**
 * Cuts each tetrahedron into eight, along the shortest diagonal of its inner octahedron. deal.II
 * 9.4 always takes the same diagonal, which flattens the elements more with each level.
 */
void refine_tetrahedra(std::vector<Point> &vertices, std::vector<unsigned> &corners)
{
  std::map<std::pair<unsigned, unsigned>, unsigned> midpoints;
  std::vector<unsigned> children;
  for (std::size_t first = 0; first < corners.size(); first += 4)
  {
    std::array<unsigned, 4> v{corners[first], corners[first + 1], corners[first + 2],
                              corners[first + 3]};
    const auto diagonal = [&](const unsigned a, const unsigned b, const unsigned c)
    { return norm(vertices[v[0]] + vertices[v[a]] - vertices[v[b]] - vertices[v[c]]); };
    if (diagonal(2, 1, 3) < diagonal(1, 2, 3))
      std::swap(v[1], v[2]);
    if (diagonal(3, 1, 2) < diagonal(1, 2, 3))
      std::swap(v[1], v[3]);

    const auto mid = [&](const unsigned a, const unsigned b)
    {
      const auto [known, is_new] = midpoints.emplace(std::minmax(v[a], v[b]), vertices.size());
      if (is_new)
        vertices.push_back(0.5 * (vertices[v[a]] + vertices[v[b]]));
      return known->second;
    };
    const std::array<unsigned, 4> ring{mid(0, 2), mid(0, 3), mid(1, 3), mid(1, 2)};
    for (unsigned c = 0; c < 4; ++c)
      children.insert(children.end(),
                      {v[c], mid(c, (c + 1) % 4), mid(c, (c + 2) % 4), mid(c, (c + 3) % 4),
                       mid(0, 1), mid(2, 3), ring[c], ring[(c + 1) % 4]});
  }
  corners = std::move(children);
}

/// Constructing an element takes as long as triangulating a small cell, so all share one.
template <int dim>
const dealii::hp::FECollection<dim> &shared_element(const unsigned n_corners, const unsigned degree)
{
  static std::map<std::pair<unsigned, unsigned>, dealii::hp::FECollection<dim>> known;
  dealii::hp::FECollection<dim> &element = known[{n_corners, degree}];
  if (element.size() == 0)
    element.push_back(*make_finite_element<dim>(n_corners, degree));
  return element;
}

/// deal.II's structures for a mesh. An element's material id is its number in that mesh.
template <int dim>
struct Triangulated
{
  Triangulated(SubdomainMesh mesh, const unsigned degree, const Point &shift)
  {
    const unsigned n = mesh.corners_per_element;
    const unsigned own_levels = dim == 3 && n == 4 ? mesh.refinement : 0;
    for (unsigned level = 0; level < own_levels; ++level)
      refine_tetrahedra(mesh.vertices, mesh.corners);
    const SubdomainMesh tidy = tidied(mesh.vertices, std::move(mesh.corners), n, dim);

    std::vector<dealii::Point<dim>> vertices;
    for (const Point &vertex : tidy.vertices)
      vertices.push_back(from_point<dim>(vertex + shift));
    std::vector<dealii::CellData<dim>> elements(tidy.corners.size() / n, dealii::CellData<dim>(n));
    for (std::size_t e = 0; e < elements.size(); ++e)
    {
      std::copy_n(&tidy.corners[e * n], n, elements[e].vertices.begin());
      elements[e].material_id = e >> (3 * own_levels);
    }
    // In 3D deal.II copes with any orientation of faces, and not every mesh has a consistent one.
    if (dim == 2 && n == 4)
      dealii::GridTools::consistently_order_cells(elements);
    triangulation.create_triangulation(vertices, elements, {});
    triangulation.refine_global(mesh.refinement - own_levels);
    dof_handler.reinit(triangulation);
    dof_handler.distribute_dofs(shared_element<dim>(n, degree));
  }

  dealii::Triangulation<dim> triangulation;
  dealii::DoFHandler<dim> dof_handler;
};

template <int dim>
void read_unknowns(const dealii::DoFHandler<dim> &dof_handler, NumberedMesh &mesh)
{
  const ReferenceElement &reference = *mesh.reference;
  mesh.points.resize(dof_handler.n_dofs());
  std::vector<dealii::types::global_dof_index> dofs(reference.n_dofs);
  mesh.dofs.reserve(dofs.size() * dof_handler.get_triangulation().n_active_cells());
  std::array<Point, 8> corners;
  for (const auto &cell : dof_handler.active_cell_iterators())
  {
    cell->get_dof_indices(dofs);
    mesh.dofs.insert(mesh.dofs.end(), dofs.begin(), dofs.end());
    mesh.origins.push_back(cell->material_id());
    for (unsigned c = 0; c < reference.n_corners; ++c)
      mesh.points[dofs[c]] = corners[c] = to_point(cell->vertex(c));
    for (unsigned i = reference.n_corners; i < dofs.size(); ++i)
    {
      Point &point = mesh.points[dofs[i]] = {};
      for (unsigned c = 0; c < reference.n_corners; ++c)
        point = point + reference.corner_weights[i][c] * corners[c];
    }
  }
}

template <int dim>
std::vector<unsigned> read_neighbours(const dealii::Triangulation<dim> &triangulation)
{
  std::vector<unsigned> behind_faces;
  for (const auto &cell : triangulation.active_cell_iterators())
    for (const unsigned f : cell->face_indices())
      behind_faces.push_back(cell->at_boundary(f) ? no_index
                                                  : cell->neighbor(f)->active_cell_index());
  return behind_faces;
}

template <int dim>
ElementIntegrals integrate(const dealii::DoFHandler<dim> &dof_handler, const ElementMesh &mesh)
{
  const dealii::FiniteElement<dim> &fe = dof_handler.get_fe();
  const dealii::ReferenceCell kind = fe.reference_cell();
  dealii::FEValues<dim> values(
      kind.get_default_linear_mapping<dim, dim>(), fe,
      kind.get_gauss_type_quadrature<dim>(kind.is_simplex() ? fe.degree : fe.degree + 1),
      dealii::update_values | dealii::update_gradients | dealii::update_JxW_values);

  const ElementMesh::Shapes shapes = mesh.shapes();
  const std::size_t n = fe.n_dofs_per_cell();
  ElementIntegrals integrals{shapes.of_element, std::vector<double>(shapes.first.size() * n, 0.),
                             std::vector<double>(shapes.first.size() * n * n, 0.)};
  for (const auto &cell : dof_handler.active_cell_iterators())
  {
    const unsigned shape = shapes.of_element[cell->active_cell_index()];
    if (shapes.first[shape] != cell->active_cell_index())
      continue;
    values.reinit(cell);
    double *volumes = &integrals.of_values[shape * n];
    double *matrix = &integrals.of_gradients[shape * n * n];
    for (const unsigned q : values.quadrature_point_indices())
      for (std::size_t i = 0; i < n; ++i)
      {
        volumes[i] += values.shape_value(i, q) * values.JxW(q);
        const dealii::Tensor<1, dim> weighted = values.shape_grad(i, q) * values.JxW(q);
        for (std::size_t j = 0; j <= i; ++j)
          matrix[j * n + i] = matrix[i * n + j] += weighted * values.shape_grad(j, q);
      }
  }
  return integrals;
}

template <int dim>
MeshExtract extract(const SubdomainMesh &source, const unsigned degree)
{
  const Triangulated<dim> built(source, degree, {});
  MeshExtract result;
  NumberedMesh &mesh = result.mesh;
  mesh.reference = &ReferenceElement::get(dim, source.corners_per_element, degree);
  read_unknowns(built.dof_handler, mesh);
  if (source.refinement == 0)
    mesh.origins = std::vector<unsigned>();
  // Quadrilaterals may have been turned, and a second turn could number them differently.
  if (degree > 1 || source.refinement > 0 || (dim == 2 && !mesh.reference->is_simplex()))
    mesh.source = std::make_shared<SubdomainMesh>(source);
  result.behind_faces = read_neighbours(built.triangulation);
  result.integrals = integrate(built.dof_handler, mesh);
  return result;
}
} // namespace

SubdomainMesh tidied(const std::vector<Point> &vertices, std::vector<unsigned> corners,
                     const unsigned n, const unsigned dimension)
{
  SubdomainMesh mesh;
  std::vector<unsigned> number(vertices.size(), no_index);
  std::array<Point, 8> points;
  for (std::size_t first = 0; first < corners.size(); first += n)
  {
    unsigned *element = &corners[first];
    for (unsigned c = 0; c < n; ++c)
      points[c] = vertices[element[c]];
    const CornerAngles angles(points.data(), n, dimension);
    if (!angles.is_usable())
      throw InputError("The element at ", format_position(points[0], dimension),
                       " is flat or not convex.");
    for (unsigned c = 0; angles.is_mirrored() && c < (n == dimension + 1 ? 2 : n); c += 2)
      std::swap(element[c], element[c + 1]);

    for (unsigned c = 0; c < n; ++c)
    {
      if (number[element[c]] == no_index)
      {
        number[element[c]] = mesh.vertices.size();
        mesh.vertices.push_back(vertices[element[c]]);
      }
      element[c] = number[element[c]];
    }
  }
  mesh.vertices.shrink_to_fit();
  mesh.corners = std::move(corners);
  return mesh;
}

MeshExtract triangulate(const SubdomainMesh &mesh, const unsigned dimension, const unsigned degree)
{
  return dimension == 2 ? extract<2>(mesh, degree) : extract<3>(mesh, degree);
}

SubdomainMesh NumberedMesh::recipe() const
{
  return source ? *source : SubdomainMesh{0, 0, {}, points, reference->n_corners, dofs, 0};
}

template <int dim>
const dealii::DoFHandler<dim, dim> &Subdomain::dof_handler() const
{
  const ReferenceElement &reference = *space->reference;
  if (reference.dimension != dim)
    throw Error(Status::other, "Subdomain::dof_handler() was asked for the wrong dimension.");
  if (!triangulated)
    triangulated = std::make_shared<Triangulated<dim>>(space->recipe(), reference.degree, shift);
  return static_cast<const Triangulated<dim> *>(triangulated.get())->dof_handler;
}

template const dealii::DoFHandler<2, 2> &Subdomain::dof_handler() const;
template const dealii::DoFHandler<3, 3> &Subdomain::dof_handler() const;
} // namespace emi
