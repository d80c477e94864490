#pragma once

// Products with many small dense blocks.

#include "algebra/kernels/kernels.h"
#include "base/simd.h"

namespace emi
{
namespace
{
constexpr unsigned block_lanes =
    n_lanes<double> < block_row_step ? n_lanes<double> : block_row_step;

/// Computes @p n_rows rows of a block's product, whose sums all stay in registers.
template <unsigned n_rows>
inline void multiply_rows(const double *column, const std::size_t stride, const unsigned n,
                          const unsigned *positions, const double *in, double *product)
{
  Pack<double, block_lanes> sums[n_rows / block_lanes] = {};
  for (unsigned j = 0; j < n; ++j, column += stride)
    for (std::size_t k = 0; k < n_rows / block_lanes; ++k)
      sums[k] += in[positions[j]] * load<block_lanes>(column + k * block_lanes);
#pragma GCC unroll 8
  for (std::size_t k = 0; k < n_rows / block_lanes; ++k)
    store(product + k * block_lanes, sums[k]);
}

inline void add_block_products(const BlocksView blocks, const double *in, double *out)
{
  constexpr unsigned step = block_row_step;
  double product[4 * step];
  const unsigned *positions = blocks.positions;
  for (std::size_t b = 0; b < blocks.n_blocks; positions += blocks.shapes[b++].size)
  {
    const unsigned n = blocks.shapes[b].size;
    const unsigned stride = (n + step - 1) / step * step;
    for (unsigned first = 0; first < n; first += 4 * step)
    {
      const double *column = blocks.values + blocks.shapes[b].first_value + first;
      const unsigned left = n - first;
      if (left <= step)
        multiply_rows<step>(column, stride, n, positions, in, product);
      else if (left <= 2 * step)
        multiply_rows<2 * step>(column, stride, n, positions, in, product);
      else if (left <= 3 * step)
        multiply_rows<3 * step>(column, stride, n, positions, in, product);
      else
        multiply_rows<4 * step>(column, stride, n, positions, in, product);
      for (unsigned i = 0; i < left && i < 4 * step; ++i)
        out[positions[first + i]] += product[i];
    }
  }
}
} // namespace
} // namespace emi
