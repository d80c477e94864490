#pragma once

#include "algebra/distributed/vector.h"
#include "bddc/weights/dense_averaging.h"
#include "bddc/weights/weight_rule.h"

#include <emi/bddc/settings.h>

namespace emi::bddc
{
/**
 * The weights D_i, which sum to one, and with which the holders of an unknown share it.
 *
 * A vector of shares has a place for each boundary unknown of each subdomain. The subdomain reads
 * D_iᵀ R_i r from there, times a scalar weight, and later adds its correction at the same place.
 * The vector starts with the interface vector itself, and where the weights are diagonal, all
 * holders use those places. A group with dense weights has a further stretch for each holder but
 * its stiffest, which takes what the others leave.
 *
 * Where the WeightRule gives a holder no weight, its solver need not compute those unknowns.
 */
template <typename Number>
class Scaling
{
public:
  /// For each subdomain and each of its boundary unknowns that has a weight.
  struct Links
  {
    std::vector<std::vector<unsigned>> members; ///< Places in the subdomain's boundary.
    std::vector<std::vector<unsigned>> places;
    std::vector<std::vector<Number>> weights;
  };

  /// Fills in @p links.
  Scaling(const LocalSchurs &locals, ScalingType type, const WeightRule &rule, Links &links);

  /// The length of a vector of shares.
  unsigned size() const { return n_shares + lane_slack; }

  /// Fills in the shares of @p residual.
  void split(const Vector &residual, Number *shares) const;

  /// This rank's part of Σ R_iᵀ D_i z_i. Overwrites @p shares.
  void merge(Number *shares, Vector &result) const;

  Cost cost() const { return dense.cost(); }

private:
  std::vector<DenseGroup> dense_groups(const LocalSchurs &locals, const WeightRule &rule,
                                       Links &links);

  unsigned n_shares;
  DenseAveraging<Number> dense;
};
} // namespace emi::bddc
