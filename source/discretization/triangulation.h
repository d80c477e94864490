#pragma once

#include <emi/geometry/geometry.h>

#include <deal.II/grid/tria.h>

namespace emi
{
/// Builds and refines the triangulation. An element's material id is its number in @p mesh.
template <int dim>
void build_triangulation(const SubdomainMesh &mesh, dealii::Triangulation<dim> &triangulation);

template <int dim>
void shift_triangulation(const Point &shift, dealii::Triangulation<dim> &triangulation);

template <int dim>
Point to_point(const dealii::Point<dim> &p)
{
  return {p[0], p[1], dim == 3 ? p[dim - 1] : 0};
}
} // namespace emi
