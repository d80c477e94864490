#include "reduction/port_basis.h"

#include "algebra/factors/panel_factorization.h"
#include "algebra/sparse_tools.h"

namespace emi
{
// With one node grounded, currents q into the ports give them the potentials G q, where
// G = C A⁻¹ Cᵀ. The currents must sum to zero, and a constant c is free. With y = G⁻¹ 1, the port
// potentials p then need q = (G⁻¹ − y yᵀ / 1ᵀy) p and c = yᵀp / 1ᵀy.
PortBasis::PortBasis(SparseMatrix a, const SparseMatrix &means)
{
  diagonal_entry(a, 0) *= 2;
  const PanelFactorization factor(a, means, {}, false);
  const unsigned n = means.n_rows();
  DenseMatrix resistances = factor.gram;
  DenseMatrix identity(n, n);
  for (unsigned i = 0; i < n; ++i)
  {
    // On a coarse mesh the means can depend on each other. A tiny resistor parts them.
    resistances(i, i) *= 1 + 1e-6;
    identity(i, i) = 1;
  }
  const DenseMatrix inverse = solve_positive_definite(std::move(resistances), std::move(identity));

  std::vector<double> y(n, 0.);
  for (unsigned j = 0; j < n; ++j)
    for (unsigned i = 0; i < n; ++i)
      y[i] += (inverse(i, j) + inverse(j, i)) / 2;
  const double total = std::accumulate(y.begin(), y.end(), 0.);
  DenseMatrix currents(n, n);
  for (unsigned j = 0; j < n; ++j)
    for (unsigned i = 0; i < n; ++i)
      if (i != j)
      {
        currents(i, j) = (inverse(i, j) + inverse(j, i)) / 2 - y[i] * y[j] / total;
        currents(j, j) -= currents(i, j);
      }

  modes = factor.border_solutions(consecutive(0, factor.positions.size())) * currents;
  for (unsigned j = 0; j < n; ++j)
    for (unsigned i = 0; i < modes.n_rows; ++i)
      modes(i, j) += y[j] / total;
  stiffness = std::make_shared<DenseMatrix>(std::move(currents));
}
} // namespace emi
