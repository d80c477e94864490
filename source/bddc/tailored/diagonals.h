#pragma once

#include "algebra/distributed/unassembled_system.h"
#include "algebra/distributed/vector.h"

#include <map>

namespace emi::bddc
{
/// The diagonals of the local matrices, and of their sum on all ranks.
class Diagonals
{
public:
  /// Collective.
  explicit Diagonals(const UnassembledSystem &system) : sum(system.layout())
  {
    for (const UnassembledSystem::Part &part : system.parts())
    {
      std::vector<double> &own = local[part.matrix.get()];
      if (own.empty())
        own = part.matrix->diagonal();
      for (std::size_t i = 0; i < own.size(); ++i)
        sum[part.positions[i]] += own[i];
    }
    sum.sum_copies();
  }

  const std::vector<double> &of(const UnassembledSystem::Part &part) const
  {
    return local.at(part.matrix.get());
  }

  /// For each row of @p part, its share of the sum.
  std::vector<double> shares(const UnassembledSystem::Part &part) const
  {
    std::vector<double> result = of(part);
    for (std::size_t i = 0; i < result.size(); ++i)
      result[i] /= sum[part.positions[i]];
    return result;
  }

  /// A subdomain with a smaller share of an unknown's diagonal is faint there.
  static constexpr double faint = 0.02;

  Vector sum; ///< On the system's layout.

private:
  std::map<const SparseMatrix *, std::vector<double>> local;
};
} // namespace emi::bddc
