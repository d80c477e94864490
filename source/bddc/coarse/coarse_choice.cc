#include "bddc/coarse/coarse_choice.h"

#include <cmath>

namespace emi::bddc
{
// The constants are fits to what `contrib/benchmarks/run coarse` measures.
double coarse_factor_bytes(const double n_unknowns, const unsigned dimension)
{
  const double size = n_unknowns / 90000;
  return dimension == 2 ? 75e6 * std::pow(size, 1.14) : 210e6 * std::pow(size, 4. / 3);
}

CoarseSolverType cheapest_coarse_solver(const ProblemSize &size)
{
  // Computing the factor takes five times its size in floats, and the subdomains need the other
  // half.
  const double n = size.n_coarse_unknowns;
  const double bytes = coarse_factor_bytes(n, size.dimension);
  if (10 * bytes > size.bytes_per_rank)
    return CoarseSolverType::bddc;

  // Seconds for one solve, with a set-up spread over this many.
  constexpr double solves = 300;
  const bool is_flat = size.dimension == 2;
  const double factorisation = is_flat ? 1e-8 * std::pow(n, 1.5) : 5.5e-10 * n * n;
  // A few ranks share the direct solver's work. Many each repeat all of it.
  const double direct =
      (3e-11 * bytes + factorisation / solves) / (size.n_ranks <= 4 ? size.n_ranks : 1);

  const double further_level = n * (is_flat ? 5e-8 + 8e-6 / solves : 1.3e-7 + 3e-5 / solves);
  const double more_iterations = 0.2 * 1.2e-8 * size.n_unknowns;
  constexpr double more_messages = 1e-4;
  return (further_level + more_iterations) / size.n_ranks + more_messages < direct
             ? CoarseSolverType::bddc
             : CoarseSolverType::direct;
}
} // namespace emi::bddc
