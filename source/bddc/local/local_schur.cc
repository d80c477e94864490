#include "bddc/local/local_schur.h"

#include "algebra/sparse_tools.h"
#include "base/assertions.h"

#include <emi/base/error.h>

namespace emi::bddc
{
namespace
{
/// K_II⁻¹ K_IΓ x for one x in each lane, where each x is one on some unknowns and else zero.
class Extensions
{
public:
  /// The members below count the places @p chosen of the boundary.
  Extensions(const LocalSchur &local, const std::vector<unsigned> &chosen)
      : kernels(block_kernels<double>(all_lanes)),
        width(kernels.width),
        local(local),
        coupling(renumbered(*local.matrix,
                            places_in(pick(local.boundary, chosen), local.matrix->n_rows()),
                            chosen.size(), local.interior_places(), local.factor.work_size())),
        work(local.factor.work_size() * width)
  {
  }

  bool is_coupled(const unsigned member) const
  {
    return coupling.row_start[member + 1] > coupling.row_start[member];
  }

  void clear() { std::fill(work.begin(), work.end(), 0.); }

  void set_to_one(const unsigned member, const std::size_t lane)
  {
    for (unsigned k = coupling.row_start[member]; k < coupling.row_start[member + 1]; ++k)
      work[coupling.columns[k] * width + lane] += coupling.values[k];
  }

  void solve() { local.solve_interior(kernels, work.data()); }

  /// One entry of K_ΓI times the solution.
  double force(const unsigned member, const std::size_t lane) const
  {
    double sum = 0;
    for (unsigned k = coupling.row_start[member]; k < coupling.row_start[member + 1]; ++k)
      sum += coupling.values[k] * work[coupling.columns[k] * width + lane];
    return sum;
  }

  const BlockKernels<double> &kernels;
  const std::size_t width;

private:
  const LocalSchur &local;
  SparseMatrix coupling; ///< K_ΓI
  AlignedVector<double> work;
};
} // namespace

LocalSchur::LocalSchur(const UnassembledSystem::Part &part,
                       const std::vector<unsigned> &interface_unknowns, const LocalSchur *prototype)
    : matrix(part.matrix), mass(part.mass), boundary(interface_unknowns)
{
  const unsigned n = matrix->n_rows();
  Assert(std::is_sorted(boundary.begin(), boundary.end()) &&
             (boundary.empty() || boundary.back() < n),
         ExcMessage("The boundary unknowns must be rows of the matrix, in ascending order."));
  const std::vector<unsigned> on_boundary = places_in(boundary, n);
  for (unsigned i = 0; i < n; ++i)
    if (on_boundary[i] == no_index)
      interior.push_back(i);
  if (mass)
    mass->for_each(
        [&](const unsigned i, const unsigned j, const double value)
        {
          if (value != 0 && (on_boundary[i] == no_index || on_boundary[j] == no_index))
            throw InputError(
                "A local problem's mass has entries at unknowns that no other one holds.");
        });
  if (prototype != nullptr)
  {
    factor = prototype->factor;
    return;
  }

  // A subdomain that touches no other may float. Grounding it picks one of its solutions.
  SparseMatrix block = submatrix(*matrix, interior);
  if (boundary.empty() && is_singular_on_constants(*matrix))
    diagonal_entry(block, 0) *= 2;
  factor = PanelCholesky<double>(without_rounding(block));
}

std::vector<unsigned> LocalSchur::interior_places() const
{
  std::vector<unsigned> places(matrix->n_rows(), no_index);
  for (unsigned k = 0; k < interior.size(); ++k)
    places[interior[k]] = factor.position(k);
  return places;
}

DenseMatrix LocalSchur::block(const std::vector<unsigned> &members) const
{
  const unsigned n = members.size();
  DenseMatrix result(n, n);
  submatrix(*matrix, pick(boundary, members))
      .for_each([&](const unsigned i, const unsigned j, const double value)
                { result(i, j) = value; });
  if (interior.empty())
    return result;

  Extensions extensions(*this, members);
  for (unsigned first = 0; first < n; first += extensions.width)
  {
    const unsigned end = std::min<unsigned>(first + extensions.width, n);
    extensions.clear();
    for (unsigned j = first; j < end; ++j)
      extensions.set_to_one(j, j - first);
    extensions.solve();
    for (unsigned j = first; j < end; ++j)
      for (unsigned i = j; i < n; ++i)
        result(j, i) = result(i, j) -= extensions.force(i, j - first);
  }
  return result;
}

std::vector<double>
LocalSchur::energies_of_constants(const std::vector<Interface::Facet> &facets) const
{
  std::vector<unsigned> facet_at(matrix->n_rows(), no_index);
  for (unsigned f = 0; f < facets.size(); ++f)
    for (const unsigned member : facets[f].members)
      facet_at[boundary[member]] = f;
  std::vector<double> energies(facets.size(), 0.);
  for (const unsigned i : boundary)
    for (unsigned k = matrix->row_start[i]; facet_at[i] != no_index && k < matrix->row_start[i + 1];
         ++k)
      energies[facet_at[i]] += facet_at[matrix->columns[k]] == facet_at[i] ? matrix->values[k] : 0;
  if (interior.empty())
    return energies;

  // Most facets of copies touch no interior unknown, and so need no lane.
  Extensions extensions(*this, consecutive(0, n_boundary()));
  std::vector<unsigned> coupled;
  for (unsigned f = 0; f < facets.size(); ++f)
    if (std::any_of(facets[f].members.begin(), facets[f].members.end(),
                    [&](const unsigned member) { return extensions.is_coupled(member); }))
      coupled.push_back(f);
  for (std::size_t first = 0; first < coupled.size(); first += extensions.width)
  {
    const std::size_t n_lanes = std::min(extensions.width, coupled.size() - first);
    extensions.clear();
    for (std::size_t l = 0; l < n_lanes; ++l)
      for (const unsigned member : facets[coupled[first + l]].members)
        extensions.set_to_one(member, l);
    extensions.solve();
    for (std::size_t l = 0; l < n_lanes; ++l)
      for (const unsigned member : facets[coupled[first + l]].members)
        energies[coupled[first + l]] -= extensions.force(member, l);
  }
  return energies;
}

SparseMatrix difference_on_boundary(const SparseMatrix &own, const SparseMatrix &prototype,
                                    const std::vector<unsigned> &boundary)
{
  const SparseMatrix all = sum_of(own, -1, prototype);
  const std::vector<unsigned> place = places_in(boundary, all.n_rows());
  RowBuilder rows(all.n_columns, 0);
  for (unsigned i = 0; i < all.n_rows(); ++i)
  {
    // What lies beside the interior goes to the diagonal, which keeps the product with constants.
    for (unsigned k = all.row_start[i]; place[i] != no_index && k < all.row_start[i + 1]; ++k)
      if (all.values[k] != 0)
        rows.add(place[all.columns[k]] != no_index ? all.columns[k] : i, all.values[k]);
    rows.close_row();
  }
  return rows.take();
}
} // namespace emi::bddc
