#pragma once

#include "bddc/energy_shares.h"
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
 *
 * With deluxe weights a weak holder gets none at all, so its solver need not compute those
 * unknowns.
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

  /**
   * Fills in @p links. @p contested flags the groups on which deluxe weights are dense. Without
   * @p shares no holder is weak.
   */
  Scaling(const SchurComplement &schur, ScalingType type, const std::vector<char> &contested,
          const EnergyShares *shares, Links &links);

  /// The length of a vector of shares.
  unsigned size() const { return n_shares + lane_slack; }

  /// Fills in the shares of @p residual.
  void split(const Vector &residual, Number *shares) const;

  /// This rank's part of Σ R_iᵀ D_i z_i. Overwrites @p shares.
  void merge(Number *shares, Vector &result) const;

  Cost cost() const { return total_cost; }

private:
  /// The weights of one kind of group.
  struct DenseWeights
  {
    explicit DenseWeights(const GroupBlocks::Blocks &blocks);

    unsigned stiffest = 0;             ///< Among the strong holders.
    std::vector<DenseMatrix> matrices; ///< D_i for each strong holder. The stiffest needs none.
  };

  /// A group with dense weights.
  struct Member
  {
    std::shared_ptr<const DenseWeights> weights;
    std::vector<std::vector<unsigned>> places; ///< For each strong holder.
  };

  /// A holder other than the stiffest, of each group in a team.
  struct Holder
  {
    PanelMatrix<Number> plain;
    PanelMatrix<Number> transposed;
    LaneMap<Number> map;
  };

  /// Groups with the same weights in the lanes, or groups with their own as one block matrix.
  struct Team
  {
    const BlockKernels<Number> *kernels;
    unsigned size;
    unsigned first_place;
    LaneMap<Number> stiffest;
    std::vector<Holder> others;
  };

  std::vector<Member> dense_groups(const SchurComplement &schur, const std::vector<char> &contested,
                                   const EnergyShares *shares, Links &links);
  void form_teams(const std::vector<Member> &members);
  void add_team_of_equals(const BlockKernels<Number> &kernels, const std::vector<Member> &members,
                          bool is_like_last);
  void add_team_of_loners(const std::vector<Member> &members);

  unsigned n_shares;
  std::vector<Team> teams;
  Cost total_cost;
  mutable AlignedVector<Number> own, other, product, sum;
};
} // namespace emi::bddc
