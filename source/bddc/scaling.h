#pragma once

#include "bddc/schur_complement.h"

#include <emi/bddc/settings.h>

namespace emi::bddc
{
/**
 * The weights D_i, which sum to one.
 *
 * The subdomains read D_iᵀ R_i r from a vector of shares, and add their corrections to another:
 * each boundary unknown has a place in those vectors, and a scalar weight. The vectors start with
 * the interface vector itself. A group with dense weights has a further stretch for each holder.
 */
template <typename Number>
class Scaling
{
public:
  struct Link
  {
    unsigned place;
    Number weight;
  };

  /// @p contested flags the groups on which deluxe weights are dense.
  Scaling(const SchurComplement &schur, ScalingType type, const std::vector<char> &contested);

  /// The length of a vector of shares.
  unsigned size() const { return n_shares; }

  /// For each subdomain, the links of its boundary unknowns. They are handed over once.
  std::vector<std::vector<Link>> take_links() { return std::move(links); }

  /// Fills in the shares of @p residual.
  void split(const Vector &residual, Number *shares) const;

  /// This rank's part of Σ R_iᵀ D_i z_i. Overwrites @p shares.
  void merge(Number *shares, Vector &result) const;

  /// The entries of the distinct dense weights, and of those of all groups.
  std::pair<double, double> cost() const;

private:
  /// D_i and its transpose for each holder but the stiffest, which takes the rest.
  struct DenseWeights
  {
    unsigned stiffest = 0;
    std::vector<PanelMatrix<Number>> plain;
    std::vector<PanelMatrix<Number>> transposed;
  };

  struct DenseGroup
  {
    const DenseWeights *weights;
    unsigned start;
    unsigned size;
    unsigned first_share; ///< The stiffest holder's stretch is the group's own, at #start.
  };

  void set_diagonal_weights(const Interface &interface, ScalingType type);
  void set_dense_weights(const SchurComplement &schur, const std::vector<char> &contested);

  unsigned n_shares;
  std::vector<std::vector<Link>> links;
  std::vector<std::unique_ptr<DenseWeights>> distinct;
  std::vector<DenseGroup> dense_groups;
  mutable AlignedVector<Number> product;
};
} // namespace emi::bddc
