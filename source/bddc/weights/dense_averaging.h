#pragma once

#include "algebra/kernels/lane_map.h"
#include "algebra/kernels/panel_matrix.h"
#include "bddc/interface/group_blocks.h"

namespace emi::bddc
{
/**
 * The deluxe weights D_i = (Σ_j S_j,GG)⁻¹ S_i,GG of a group G, for its holders that are not weak.
 * Groups with equal blocks share them.
 */
struct DenseWeights
{
  explicit DenseWeights(const GroupBlocks::Blocks &blocks);

  unsigned stiffest = 0;             ///< Among the strong holders.
  std::vector<DenseMatrix> matrices; ///< D_i for each strong holder. The stiffest needs none.
};

/// A group with dense weights, and where its holders have it in a vector of shares.
struct DenseGroup
{
  std::shared_ptr<const DenseWeights> weights;
  std::vector<std::vector<unsigned>> places; ///< For each strong holder.
};

/**
 * Applies the dense weights of some groups to a vector of shares, whose layout Scaling describes.
 *
 * The weights sum to one, so the stiffest holder takes what the others leave, and a group with two
 * holders needs one product. Groups with the same weights are worked on in batches. Loners, whose
 * weights no other group has, are joined into block matrices, which stream better from memory than
 * many small ones.
 */
template <typename Number>
class DenseAveraging
{
public:
  DenseAveraging() = default;
  explicit DenseAveraging(const std::vector<DenseGroup> &members);

  /// Moves D_iᵀ r from each group's stiffest holder to the others.
  void split(Number *shares) const;

  /// Leaves Σ D_i z_i with each group's stiffest holder.
  void merge(Number *shares) const;

  Cost cost() const { return total_cost; }

private:
  /// A holder other than the stiffest, of each group in a bundle.
  struct Holder
  {
    PanelMatrix<Number> plain;
    PanelMatrix<Number> transposed;
    LaneMap<Number> map;
  };

  /// Groups with the same weights in the lanes, or groups with their own as one block matrix.
  struct Bundle
  {
    const BlockKernels<Number> *kernels;
    unsigned size;
    unsigned first_place;
    LaneMap<Number> stiffest;
    std::vector<Holder> others;
  };

  void add_bundle_of_equals(const BlockKernels<Number> &kernels,
                            const std::vector<DenseGroup> &members, bool is_like_last);
  void add_bundle_of_loners(const std::vector<DenseGroup> &members);

  std::vector<Bundle> bundles;
  Cost total_cost;
  mutable AlignedVector<Number> own, other, product, sum;
};
} // namespace emi::bddc
