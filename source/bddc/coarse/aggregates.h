#pragma once

#include "algebra/dense_matrix.h"
#include "algebra/distributed/unassembled_system.h"
#include "bddc/coarse/coarse_solver.h"

namespace emi::bddc
{
/**
 * For each coarse unknown that is an eigenmode, the mean of its group; no_index for those that are
 * nodal.
 *
 * A further level expects a matrix that is singular on a vector of ones, at most. But a constant
 * has no part in the eigenmodes. So that level's unknown is an eigenmode plus its mean.
 */
std::vector<unsigned> means_of_eigenmodes(const std::vector<char> &is_nodal);

/// Groups a rank's subdomains into aggregates, so that these share few coarse unknowns.
class Aggregation
{
public:
  /// An aggregate gets about @p size subdomains. The lists must outlive this object.
  Aggregation(const UnassembledSystem &system,
              const std::vector<std::vector<unsigned>> &part_positions,
              const std::vector<char> &is_nodal, unsigned size);

  /// From a matrix for each subdomain, one for each aggregate, in the unknowns of the further
  /// level.
  std::vector<Aggregate> sum(const std::vector<const DenseMatrix *> &of_parts) const;

private:
  DenseMatrix for_further_level(DenseMatrix matrix, unsigned part) const;

  const std::vector<std::vector<unsigned>> &part_positions;
  std::vector<unsigned> mean_of;
  std::vector<char> floats;
  std::vector<std::vector<unsigned>> members;
};

/// This rank's summand of S_c in its own unknowns, from the aggregates' matrices.
SparseMatrix sum_of_aggregates(const std::vector<Aggregate> &aggregates,
                               const std::vector<char> &is_nodal);
} // namespace emi::bddc
