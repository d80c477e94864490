#include "discretization/element_mesh.h"

#include "base/hash.h"
#include "base/indices.h"

#include <cstring>
#include <unordered_map>

namespace emi
{
namespace
{
/// From the first corner to the others.
using Edges = std::array<Point, 7>;

Edges edges_of(const ElementMesh &mesh, const unsigned e)
{
  Edges edges;
  const unsigned *dofs = mesh.dofs_of(e);
  for (unsigned c = 1; c < mesh.reference->n_corners; ++c)
    edges[c - 1] = mesh.points[dofs[c]] - mesh.points[dofs[0]];
  return edges;
}

std::uint64_t hash_of(const Edges &edges)
{
  std::uint64_t hash = 0;
  for (const Point &edge : edges)
    for (const double length : edge)
    {
      std::uint64_t bits = 0;
      std::memcpy(&bits, &length, sizeof(bits));
      hash = bits == 0 ? hash + 1 : mix(hash, bits);
    }
  return hash;
}
} // namespace

std::array<Point, 8> ElementMesh::corners_of(const unsigned e) const
{
  std::array<Point, 8> corners;
  for (unsigned c = 0; c < reference->n_corners; ++c)
    corners[c] = points[dofs_of(e)[c]];
  return corners;
}

Point ElementMesh::centre(const unsigned e) const
{
  Point sum;
  for (unsigned c = 0; c < reference->n_corners; ++c)
    sum = sum + points[dofs_of(e)[c]];
  return 1. / reference->n_corners * sum;
}

ElementMesh::Shapes ElementMesh::shapes() const
{
  Shapes found;
  found.of_element.reserve(n_elements());
  std::unordered_map<std::uint64_t, unsigned> by_hash;
  Edges last;
  for (unsigned e = 0, end = n_elements(), shape = 0; e < end; ++e)
  {
    if (const Edges edges = edges_of(*this, e); e == 0 || edges != last)
    {
      shape = by_hash.try_emplace(hash_of(edges), found.first.size()).first->second;
      if (shape == found.first.size() || edges != edges_of(*this, found.first[shape]))
      {
        shape = found.first.size();
        found.first.push_back(e);
      }
      last = edges;
    }
    found.of_element.push_back(shape);
  }
  return found;
}

ElementMesh ElementMesh::part(const std::vector<unsigned> &elements,
                              std::vector<unsigned> &origins) const
{
  ElementMesh mesh{reference, {}, {}};
  for (const unsigned e : elements)
    mesh.dofs.insert(mesh.dofs.end(), dofs_of(e), dofs_of(e) + reference->n_dofs);
  origins = mesh.dofs;
  std::sort(origins.begin(), origins.end());
  origins.erase(std::unique(origins.begin(), origins.end()), origins.end());
  for (unsigned &dof : mesh.dofs)
    dof = std::lower_bound(origins.begin(), origins.end(), dof) - origins.begin();
  mesh.points = pick(points, origins);
  return mesh;
}

ReferenceElement::Drawing ElementMesh::drawing() const
{
  const ReferenceElement::Drawing &one = reference->drawing;
  ReferenceElement::Drawing all{one.vtk_type, one.points_per_item, {}};
  for (unsigned e = 0, end = n_elements(); e < end; ++e)
    for (const unsigned i : one.points)
      all.points.push_back(dofs_of(e)[i]);
  return all;
}
} // namespace emi
