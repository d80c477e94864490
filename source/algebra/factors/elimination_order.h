#pragma once

#include <emi/base/sparse_matrix.h>

namespace emi
{
/// The order in which a Cholesky factorisation takes the unknowns of a symmetric matrix.
struct EliminationOrder
{
  /**
   * Finds an order with little fill, in which each subtree of the elimination tree is one piece.
   * Unknowns that no solve for those flagged in @p is_used reaches come first. Without flags, all
   * are used.
   */
  EliminationOrder(const SparseMatrix &matrix, const std::vector<char> &is_used);

  std::vector<unsigned> unknowns;
  unsigned n_unreached = 0;
  /// For each unknown, the first later one in its column of the factor, or no_index.
  std::vector<unsigned> parent;
};

/// For each unknown its side, 0 or 1, of a small cut through the matrix's graph; no_index within
/// it.
std::vector<unsigned> bisection(const SparseMatrix &matrix);
} // namespace emi
