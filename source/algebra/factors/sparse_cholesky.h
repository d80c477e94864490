#pragma once

#include <emi/base/sparse_matrix.h>

#include <memory>

namespace emi
{
/**
 * CHOLMOD's supernodal factorisation P A Pᵀ = L Lᵀ on one rank, for the method `direct`. A must be
 * symmetric, with both triangles stored.
 */
class SparseCholesky
{
public:
  explicit SparseCholesky(const SparseMatrix &matrix);
  ~SparseCholesky();

  /// False if the matrix is not positive definite. Nothing else may be called then.
  bool succeeded() const;

  void solve(const double *rhs, double *solution);

private:
  struct Cholmod;
  std::unique_ptr<Cholmod> cholmod;
};
} // namespace emi
