#pragma once

#include "algebra/kernels/panel_matrix.h"
#include "base/aligned_vector.h"

#include <emi/base/sparse_matrix.h>

namespace emi
{
/**
 * The factorisation behind a PanelCholesky, in double precision and with all of its columns.
 *
 * It works on panels from the start. A row of a panel fills a vector register, so the update of
 * one panel by another is eight multiply-adds a row. For the small matrices of subdomains that is
 * far faster than calls of BLAS.
 *
 * The positions are in three stretches of whole panels: the unknowns that no solve for the used
 * ones reaches, the other unknowns, and the rows of C.
 */
struct PanelFactorization
{
  /**
   * Factorises K, bordered by C. Throws NumericalError if K is not positive definite. The other
   * arguments are those of FactorOptions.
   */
  PanelFactorization(const SparseMatrix &k, const SparseMatrix &c, const std::vector<char> &is_used,
                     bool reinforce_weak_pivots);

  /// The rows of K⁻¹ Cᵀ for the @p wanted unknowns.
  DenseMatrix border_solutions(const std::vector<unsigned> &wanted) const;

  std::vector<unsigned> positions; ///< Of the unknowns of K.
  unsigned first_kept = 0;
  unsigned border = 0;
  DenseMatrix gram; ///< C K⁻¹ Cᵀ.

  // As in a PanelView, but with any number of rows. A panel has D⁻¹ in its first eight, and then
  // −L.
  std::vector<unsigned> start;
  std::vector<unsigned> rows;
  AlignedVector<double> values;
};
} // namespace emi
