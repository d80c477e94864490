#pragma once

#include "algebra/distributed/vector.h"
#include "algebra/kernels/chunked_matrix.h"

namespace emi
{
/// The product with the matrix of which @p summand is this rank's.
inline LinearMap sum_over_ranks(const SparseMatrix &summand)
{
  return {[chunked = ChunkedMatrix(summand)](Vector &product, const Vector &x)
          {
            chunked.vmult(block_kernels<double>(1), x.data(), product.data());
            product.sum_copies();
          }};
}
} // namespace emi
