#include "bddc/coarse/coarse_choice.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace emi::bddc
{
namespace
{
/// What one coarse solve takes of a rank, with its share of the set-up.
struct Work
{
  double seconds(const MachineRates &rates) const
  {
    return bytes / rates.bytes + multiply_adds / rates.multiply_adds +
           reductions / rates.reductions;
  }

  double bytes;
  double multiply_adds;
  double reductions;
};

/// A set-up is spread over so many solves.
constexpr double solves = 300;

// The counts grow as those of nested dissection. Their factors are fits to what
// `contrib/benchmarks/run coarse` measures.
Work direct_work(const ProblemSize &size)
{
  const double n = size.n_coarse_unknowns;
  const double factorisation = size.dimension == 2 ? 600 * std::pow(n, 1.5) : 33 * n * n;
  // A few ranks share the work. Many each repeat all of it.
  const double share = size.n_ranks <= 4 ? 1. / size.n_ranks : 1;
  // Two sweeps read a factor of 16-bit numbers.
  return {share * 1.2 * coarse_factor_bytes(n, size.dimension), share * factorisation / solves, 1};
}

Work further_level_work(const ProblemSize &size)
{
  // Irregular subdomains have more primal quantities, and so fuller rows than the 80 entries of a
  // lattice.
  const double fullness = size.n_entries / std::max(size.n_coarse_unknowns, 1.) / 80;
  const double for_each_coarse_unknown = 5200 * fullness + 1.2e6 * fullness * fullness / solves;
  // It also costs more iterations.
  const double for_each_unknown = 100 * fullness;
  return {(for_each_coarse_unknown * size.n_coarse_unknowns + for_each_unknown * size.n_unknowns) /
              size.n_ranks,
          0, 20};
}
} // namespace
double coarse_factor_bytes(const double n_unknowns, const unsigned dimension)
{
  const double size = n_unknowns / 90000;
  return dimension == 2 ? 75e6 * std::pow(size, 1.14) : 210e6 * std::pow(size, 4. / 3);
}

CoarseSolverType cheapest_coarse_solver(const ProblemSize &size,
                                        const std::function<MachineRates()> &measure)
{
  // Computing the factor takes five times its size in floats, and the subdomains need the other
  // half.
  if (10 * coarse_factor_bytes(size.n_coarse_unknowns, size.dimension) > size.bytes_per_rank)
    return CoarseSolverType::bddc;

  const auto choice_on = [&](const MachineRates &rates)
  {
    return further_level_work(size).seconds(rates) < direct_work(size).seconds(rates)
               ? CoarseSolverType::bddc
               : CoarseSolverType::direct;
  };
  // Machines with little and with much arithmetic for their memory, and a fast and a slow network.
  constexpr std::array<MachineRates, 4> extremes{
      {{4e10, 2e10, 1e6}, {4e10, 2e10, 3e4}, {1e10, 5e10, 1e6}, {1e10, 5e10, 3e4}}};
  const bool is_clear = std::all_of(extremes.begin(), extremes.end(),
                                    [&](const MachineRates &rates)
                                    { return choice_on(rates) == choice_on(extremes[0]); });
  return choice_on(is_clear ? extremes[0] : measure());
}
} // namespace emi::bddc
