#pragma once

#include "algebra/kernels/kernels.h"

#include <emi/base/sparse_matrix.h>

namespace emi::bddc
{
/// For each unknown of a local matrix its twin among @p candidates, as in JumpBasis, or no_index.
std::vector<unsigned> find_twins(const SparseMatrix &matrix,
                                 const std::vector<unsigned> &candidates);

/**
 * A change of basis u = T ũ that makes a local matrix sparser.
 *
 * Where two meshes match, a copy of a neighbour's trace enters the matrix only through its
 * difference from a twin in the subdomain. With that difference as the unknown, the copies
 * decouple from the subdomain, and the Cholesky factor shrinks severalfold.
 */
struct JumpBasis
{
  /// Finds the twins among @p candidates from the entries of the matrix.
  JumpBasis(const SparseMatrix &matrix, const std::vector<unsigned> &candidates);

  /// C T, for rows C that act on u.
  SparseMatrix transform_rows(const SparseMatrix &rows) const;

  /// Tᵀ A T, without the entries that cancel.
  SparseMatrix transform(const SparseMatrix &a) const;

  /// The pairs of a copy and its twin, in another numbering.
  std::vector<IndexPair> pairs(const std::vector<unsigned> &position) const;

  /// For each unknown its twin, or no_index. No twin has a twin itself.
  std::vector<unsigned> twin;

  /// Tᵀ K T.
  SparseMatrix matrix;
};
} // namespace emi::bddc
