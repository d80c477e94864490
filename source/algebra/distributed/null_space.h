#pragma once

#include "algebra/distributed/index_layout.h"

namespace emi
{
/**
 * The null space of a matrix that is singular on the constants of some sets of unknowns.
 *
 * A set is a connected piece of the problem that no boundary value anchors. The sets are numbered
 * alike on all ranks, and each position of the layout belongs to one or to none. The layout must
 * outlive this object.
 */
class NullSpace
{
public:
  NullSpace() = default;

  /// @p set_at gives the set of each position, from 0 to @p n_sets − 1, or no_index. Collective.
  NullSpace(const IndexLayout &layout, std::vector<unsigned> set_at, unsigned n_sets);

  unsigned dimension() const { return sizes.size(); }
  const std::vector<unsigned> &sets() const { return set_at; }

  /// Subtracts each set's mean. Collective.
  void project_out(double *values) const;

  /**
   * Makes a matrix regular by doubling one diagonal entry in each set. For a right-hand side in
   * the range, the solution stays a solution. @p share is this rank's summand of the matrix.
   */
  void ground(SparseMatrix &share) const;

private:
  const IndexLayout *layout = nullptr;
  std::vector<unsigned> set_at;
  std::vector<double> sizes;
  bool is_one_constant = false;
  mutable std::vector<double> means;
};
} // namespace emi
