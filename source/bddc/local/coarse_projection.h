#pragma once

#include "algebra/dense_matrix.h"
#include "bddc/local/jump_basis.h"

namespace emi::bddc
{
/**
 * Finds Φᵀ A Φ for some matrices A of a subdomain, where Φ = T Z H with the T of a JumpBasis.
 *
 * Φ is not formed. A matrix of contacts has entries at the jumps alone, and there a column of Z is
 * zero except on the contacts that its constraint touches.
 */
class CoarseProjection
{
public:
  CoarseProjection(const JumpBasis &basis, const std::vector<const SparseMatrix *> &matrices);

  /// The rows of Z that are needed.
  const std::vector<unsigned> &rows() const { return used_rows; }

  /// One result for each of the matrices. @p z has the rows() alone.
  std::vector<DenseMatrix> apply(const DenseMatrix &z, const DenseMatrix &h) const;

private:
  std::vector<unsigned> used_rows;
  std::vector<SparseMatrix> on_rows; ///< Tᵀ A T
};
} // namespace emi::bddc
