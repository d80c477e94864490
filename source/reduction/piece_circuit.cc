#include "reduction/piece_circuit.h"

#include "algebra/factors/panel_factorization.h"
#include "algebra/sparse_tools.h"
#include "discretization/space.h"

namespace emi
{
namespace
{
/// The correctors of a cluster of elements join all of its hats, so there may not be more.
constexpr std::size_t most_hats_in_cluster = 200;

/// The columns that some rows have entries in, ascending.
std::vector<unsigned> columns_in(const SparseMatrix &matrix, const std::vector<unsigned> &rows)
{
  std::vector<char> is_used(matrix.n_columns, 0);
  for (const unsigned i : rows)
    for (unsigned k = matrix.row_start[i]; k < matrix.row_start[i + 1]; ++k)
      is_used[matrix.columns[k]] = 1;
  std::vector<unsigned> columns;
  for (unsigned j = 0; j < is_used.size(); ++j)
    if (is_used[j] != 0)
      columns.push_back(j);
  return columns;
}

/// Halves the mesh into clusters with few hats. Returns the unknowns that lie inside each.
std::vector<std::vector<unsigned>> inner_unknowns(const Space &space, const SparseMatrix &hats,
                                                  const std::vector<char> &on_cuts)
{
  constexpr unsigned on_border = no_index - 1;
  std::vector<unsigned> cluster_of(space.n_dofs(), no_index);
  unsigned n_clusters = 0;
  std::vector<std::vector<unsigned>> open{consecutive(0, space.n_elements())};
  while (!open.empty())
  {
    std::vector<unsigned> elements = std::move(open.back());
    open.pop_back();
    std::vector<unsigned> dofs;
    for (const unsigned e : elements)
      dofs.insert(dofs.end(), space.dofs_of(e), space.dofs_of(e) + space.reference->n_dofs);
    if (elements.size() > 1 && columns_in(hats, dofs).size() > most_hats_in_cluster)
    {
      Box box;
      for (const unsigned e : elements)
        box.include(space.centre(e));
      // The odd factors keep rounding from deciding, on a lattice.
      const Point size = box.upper - box.lower;
      const Point weighed(1.0123 * size[0], 1.0061 * size[1], size[2]);
      const auto axis = std::max_element(weighed.begin(), weighed.end()) - weighed.begin();
      const auto middle =
          std::partition(elements.begin(), elements.end(),
                         [&](const unsigned e) {
                           return space.centre(e)[axis] < box.lower[axis] + 0.50123 * size[axis];
                         });
      open.emplace_back(elements.begin(), middle);
      open.emplace_back(middle, elements.end());
      continue;
    }
    for (const unsigned dof : dofs)
      cluster_of[dof] =
          cluster_of[dof] == no_index || cluster_of[dof] == n_clusters ? n_clusters : on_border;
    ++n_clusters;
  }

  std::vector<std::vector<unsigned>> clusters(n_clusters);
  for (unsigned dof = 0; dof < cluster_of.size(); ++dof)
    if (cluster_of[dof] < n_clusters && on_cuts[dof] == 0)
      clusters[cluster_of[dof]].push_back(dof);
  return clusters;
}

/**
 * Subtracts the energy that the correctors on the @p inner unknowns take out. With the rows
 * B = PᵀA and C = PᵀM there, and G_BC = B A⁻¹ Cᵀ, that is G_BB − G_BC G_CC⁻¹ G_CB.
 */
void subtract_correctors(std::vector<SparseMatrix::Entry> &entries, const SparseMatrix &regular,
                         const SparseMatrix &loads, const SparseMatrix &moments,
                         const std::vector<unsigned> &inner)
{
  const std::vector<unsigned> loaded = columns_in(loads, inner);
  const std::vector<unsigned> held = columns_in(moments, inner);
  const unsigned n = loaded.size();
  const unsigned m = held.size();
  const auto rows_for =
      [&](const SparseMatrix &matrix, const std::vector<unsigned> &columns, const unsigned first)
  {
    std::vector<unsigned> place = places_in(columns, matrix.n_columns);
    for (const unsigned j : columns)
      place[j] += first;
    return renumbered(matrix, places_in(inner, matrix.n_rows()), inner.size(), place, n + m);
  };
  const DenseMatrix gram =
      PanelFactorization(
          submatrix(regular, inner),
          transposed(sum_of(rows_for(loads, loaded, 0), 1, rows_for(moments, held, n))), {}, false)
          .gram;

  DenseMatrix of_moments(m, m);
  DenseMatrix mixed(m, n);
  for (unsigned i = 0; i < m; ++i)
  {
    // The moments can depend on each other.
    for (unsigned j = 0; j < m; ++j)
      of_moments(i, j) = gram(n + i, n + j) * (i == j ? 1 + 1e-6 : 1);
    for (unsigned j = 0; j < n; ++j)
      mixed(i, j) = gram(n + i, j);
  }
  const DenseMatrix kept =
      mixed.transposed() * solve_positive_definite(std::move(of_moments), mixed);
  for (unsigned i = 0; i < n; ++i)
    for (unsigned j = 0; j < n; ++j)
      entries.push_back({loaded[i], loaded[j], (kept(i, j) + kept(j, i)) / 2 - gram(i, j)});
}
} // namespace

PieceCircuit reduce_piece(const Subdomain &piece, const SparseMatrix &hats,
                          const std::vector<char> &on_cuts, const BathGrid &grid,
                          const Field &conductivity)
{
  const Space &space = SubdomainAccess::space(piece);
  const std::vector<double> sigma = SubdomainAccess::at_elements(piece, conductivity);
  SparseMatrix stiffness = space.stiffness(sigma);
  const SparseMatrix loads = stiffness * hats;

  // A lumped mass m, scaled to about the stiffness of a hat.
  const double spacing =
      *std::max_element(grid.spacing.begin(), grid.spacing.begin() + grid.dimension);
  const double per_volume = *std::min_element(sigma.begin(), sigma.end()) *
                            (grid.dimension == 3 ? cm_per_um : 1) / (spacing * spacing);
  SparseMatrix moments = hats;
  for (unsigned i = 0; i < space.n_dofs(); ++i)
  {
    // The corners of quadratic simplices have volumes of zero or less.
    const double mass =
        per_volume * std::max(space.volumes[i], 0.01 * space.volume / space.n_dofs());
    for (unsigned k = hats.row_start[i]; k < hats.row_start[i + 1]; ++k)
      moments.values[k] *= mass;
    // For a pocket that reaches no cut.
    diagonal_entry(stiffness, i) += 0.01 * mass;
  }

  // Hats that few nodes see can depend on each other. A weak conductance m (diag(p) − p pᵀ) between
  // the hats p at each node keeps the matrix regular. It adds a sixth of this share to σ.
  constexpr double weak = 0.03;
  const SparseMatrix restriction = transposed(hats);
  std::vector<SparseMatrix::Entry> entries;
  (restriction * sum_of(loads, -weak, moments))
      .for_each(
          [&](const unsigned i, const unsigned j, const double value) {
            entries.push_back({i, j, value});
          });
  for (const std::vector<unsigned> &inner : inner_unknowns(space, hats, on_cuts))
    if (!inner.empty())
      subtract_correctors(entries, stiffness, loads, moments, inner);

  PieceCircuit circuit{{hats.n_columns, hats.n_columns, entries}, {}};
  // This adds m diag(p).
  balance_rows(circuit.stiffness);
  for (unsigned h = 0; h < hats.n_columns; ++h)
    circuit.volumes.push_back(restriction.row_times(h, space.volumes.data()));
  return circuit;
}
} // namespace emi
