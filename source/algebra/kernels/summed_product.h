#pragma once

#include "algebra/distributed/vector.h"
#include "algebra/kernels/sliced_matrix.h"

namespace emi
{
/// The product with the matrix of which @p summand is this rank's.
inline LinearMap sum_over_ranks(const SparseMatrix &summand)
{
  return {[sliced = SlicedMatrix(summand)](Vector &product, const Vector &x)
          {
            sliced.vmult(block_kernels<double>(1), x.data(), product.data());
            product.sum_copies();
          }};
}
} // namespace emi
