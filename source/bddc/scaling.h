#pragma once

#include "bddc/group_blocks.h"
#include "bddc/schur_complement.h"

#include <emi/bddc/settings.h>

namespace emi::bddc
{
/**
 * The weights D_i, which sum to one.
 *
 * The subdomains read D_iᵀ R_i r from a vector of shares, and add their corrections to another:
 * each boundary unknown has a place in those vectors, and a scalar weight. The vectors start with
 * the interface vector itself. A group with dense weights has a further stretch for each holder
 * but its stiffest, which takes what the others leave.
 */
template <typename Number>
class Scaling
{
public:
  /// For each subdomain and each of its boundary unknowns.
  struct Links
  {
    std::vector<std::vector<unsigned>> places;
    std::vector<std::vector<Number>> weights;
  };

  /// Fills in @p links. @p contested flags the groups on which deluxe weights are dense.
  Scaling(const SchurComplement &schur, ScalingType type, const std::vector<char> &contested,
          Links &links);

  /// The length of a vector of shares.
  unsigned size() const { return n_shares + lane_slack; }

  /// Fills in the shares of @p residual.
  void split(const Vector &residual, Number *shares) const;

  /// This rank's part of Σ R_iᵀ D_i z_i. Overwrites @p shares.
  void merge(Number *shares, Vector &result) const;

  Cost cost() const;

private:
  /// D_i and its transpose for each holder but the stiffest.
  struct DenseWeights
  {
    explicit DenseWeights(const GroupBlocks::Blocks &blocks);

    unsigned size;
    unsigned stiffest = 0;
    std::vector<PanelMatrix<Number>> plain;
    std::vector<PanelMatrix<Number>> transposed;
  };

  /// Groups with the same weights.
  struct Team
  {
    std::shared_ptr<const DenseWeights> weights;
    const BlockKernels<Number> *kernels;
    unsigned n_members;
    LaneMap<Number> stiffest;
    std::vector<LaneMap<Number>> others;
  };

  void set_dense_weights(const SchurComplement &schur, const std::vector<char> &contested,
                         Links &links);
  void add_team(const Interface &interface, const BlockKernels<Number> &kernels,
                const std::vector<unsigned> &groups, std::shared_ptr<const DenseWeights> weights,
                Links &links);

  unsigned n_shares;
  std::vector<Team> teams;
  mutable AlignedVector<Number> own, other, product, sum;
};
} // namespace emi::bddc
