#pragma once

#include "base/hash.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

namespace emi
{
/**
 * Follows the rounding errors in the products that a SolutionHistory remembers.
 *
 * A guess extrapolates those errors with the solutions, and no residual shows them. At every
 * unknown they obey the same recurrence, with fresh noise of size one from each solve. So a few
 * numbers that are put through it show how large they have become.
 */
class RoundingGrowth
{
public:
  explicit RoundingGrowth(const unsigned capacity) : errors(capacity) {}

  /// The next solution's product will come from the matrix, unless accept_guess() follows.
  void forget_guess() { inherited = {}; }

  /// Whether the errors stay within @p limit in the last solution plus these @p factors times its
  /// @p n differences.
  bool accept_guess(const double *factors, const unsigned n, const double limit)
  {
    Samples guess = errors[0];
    for (unsigned k = 0; k < n; ++k)
      for (std::size_t s = 0; s < guess.size(); ++s)
        guess[s] += factors[k] * (errors[k][s] - errors[k + 1][s]);
    if (!std::all_of(guess.begin(), guess.end(),
                     [&](const double error) { return std::abs(error) <= limit; }))
      return false;
    inherited = guess;
    return true;
  }

  void add()
  {
    std::rotate(errors.begin(), errors.end() - 1, errors.end());
    for (std::size_t s = 0; s < inherited.size(); ++s)
      errors[0][s] = inherited[s] + 2 * to_unit_interval(mix(0, ++n_draws)) - 1;
  }

private:
  using Samples = std::array<double, 8>;

  std::vector<Samples> errors; ///< Of each solution, the newest first.
  Samples inherited{};
  std::uint64_t n_draws = 0;
};
} // namespace emi
