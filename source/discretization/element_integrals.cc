#include "discretization/element_integrals.h"

#include "algebra/row_builder.h"
#include "base/assertions.h"

#include <emi/base/error.h>

namespace emi
{
std::vector<double> ElementIntegrals::volumes(const ElementMesh &mesh) const
{
  AssertDimension(mesh.n_elements(), shape_of.size());
  const std::size_t n = mesh.reference->n_dofs;
  std::vector<double> sums(mesh.n_dofs(), 0.);
  for (std::size_t e = 0; e < shape_of.size(); ++e)
    for (std::size_t i = 0; i < n; ++i)
      sums[mesh.dofs_of(e)[i]] += of_values[shape_of[e] * n + i];
  return sums;
}

SparseMatrix ElementIntegrals::stiffness(const ElementMesh &mesh, const std::vector<double> &sigma,
                                         const std::vector<unsigned> &elements) const
{
  AssertDimension(mesh.n_elements(), (elements.empty() ? shape_of : elements).size());
  const unsigned n = mesh.reference->n_dofs;
  if (mesh.dofs.size() * n >= UINT_MAX)
    throw Error(Status::other, "A matrix has too many entries for one rank. Use more ranks.");

  const double unit = mesh.reference->dimension == 3 ? cm_per_um : 1;
  const IndexLists places = IndexLists::places_of(mesh.dofs, mesh.n_dofs());
  RowBuilder rows(mesh.n_dofs(), 4 * mesh.dofs.size());
  for (unsigned i = 0; i < mesh.n_dofs(); ++i)
  {
    for (const unsigned place : places[i])
    {
      const unsigned e = place / n;
      const double factor = unit * sigma[sigma.size() > 1 ? e : 0];
      const std::size_t shape = shape_of[elements.empty() ? e : elements[e]];
      const double *row = &of_gradients[(shape * n + place % n) * n];
      for (unsigned j = 0; j < n; ++j)
        rows.add(mesh.dofs[e * n + j], factor * row[j]);
    }
    rows.close_row();
  }
  return rows.take();
}
} // namespace emi
