#include "algebra/factors/multigrid.h"
#include "algebra/kernels/chunked_matrix.h"
#include "algebra/spectrum.h"
#include "base/hash.h"
#include "bddc/coarse/coarse_solver.h"

#include <emi/base/error.h>

namespace emi::bddc
{
namespace
{
/**
 * Chebyshev's iteration around ML's cycle. One cycle alone is a poor inverse of S_c, whose dense
 * blocks of mixed sign mislead the aggregation. Unlike CG, this is a fixed linear operator.
 */
class MultigridCoarseSolver final : public CoarseSolver
{
public:
  MultigridCoarseSolver(const IndexLayout &layout, const SparseMatrix &share,
                        const NullSpace &null_space, const std::vector<char> &is_nodal)
      : matrix(share), solution(layout), correction(layout), direction(layout), product(layout)
  {
    // The best threshold depends on whether stiffness or capacitance dominates, so both are tried.
    for (const double threshold : {0.003, 0.07})
    {
      auto candidate = std::make_unique<Multigrid>(
          layout, share, null_space, Multigrid::Settings{threshold, true, 1}, is_nodal);
      if (const auto range = measure(*candidate, null_space);
          range && (!cycle || range->second / range->first < highest / lowest))
      {
        cycle = std::move(candidate);
        // CG's estimates lie inside the spectrum, and the iteration can diverge beyond its range.
        constexpr double margin = 0.05;
        lowest = (1 - margin) * range->first;
        highest = (1 + margin) * range->second;
      }
    }
    if (!cycle)
      throw NumericalError(
          "ML cannot solve the coarse problem. Check the coefficients and the mesh.");
    constexpr double accuracy = 0.1;
    degree = static_cast<unsigned>(
        std::ceil(std::acosh(1 / accuracy) / std::acosh((highest + lowest) / (highest - lowest))));
  }

  void solve(Vector &values) const override
  {
    Vector &residual = values;
    residual.sum_copies();
    const double centre = (highest + lowest) / 2;
    const double radius = (highest - lowest) / 2;
    cycle->vmult(correction.data(), residual.data());
    direction.equ(1 / centre, correction);
    solution = direction;
    double rho = radius / centre;
    for (unsigned k = 1; k < degree; ++k)
    {
      multiply(product, direction);
      residual.add(-1, product);
      cycle->vmult(correction.data(), residual.data());
      const double next = 1 / (2 * centre / radius - rho);
      direction.sadd(next * rho, 2 * next / radius, correction);
      solution.add(1, direction);
      rho = next;
    }
    values.swap(solution);
  }

  const char *name() const override { return "ml"; }

private:
  void multiply(Vector &result, const Vector &x) const
  {
    matrix.vmult(block_kernels<double>(1), x.data(), result.data());
    result.sum_copies();
  }

  /// The spectrum of the preconditioned matrix, from a run of CG.
  std::optional<std::pair<double, double>> measure(const Multigrid &candidate,
                                                   const NullSpace &null_space)
  {
    Vector residual(solution.layout());
    for (unsigned i = 0; i < residual.size(); ++i)
      residual[i] = to_unit_interval(mix(0, residual.layout().index(i))) - 0.5;
    null_space.project_out(residual.data());

    constexpr unsigned most_iterations = 200;
    constexpr double reduction = 1e-4;
    return estimate_spectrum(
        LinearMap{[&](Vector &y, const Vector &x) { multiply(y, x); }},
        LinearMap{[&](Vector &y, const Vector &x) { candidate.vmult(y.data(), x.data()); }},
        residual, most_iterations, reduction);
  }

  ChunkedMatrix matrix;
  std::unique_ptr<Multigrid> cycle;
  double lowest = 1;
  double highest = 1;
  unsigned degree = 1;
  mutable Vector solution, correction, direction, product;
};
} // namespace

std::unique_ptr<CoarseSolver> multigrid_coarse_solver(const IndexLayout &layout,
                                                      const SparseMatrix &share,
                                                      const NullSpace &null_space,
                                                      const std::vector<char> &is_nodal)
{
  return std::make_unique<MultigridCoarseSolver>(layout, share, null_space, is_nodal);
}
} // namespace emi::bddc
