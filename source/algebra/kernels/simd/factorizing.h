#pragma once

// The dense work of a PanelFactorization.

#include "algebra/kernels/kernels.h"
#include "algebra/kernels/simd/prefetch.h"
#include "base/simd.h"

namespace emi
{
namespace
{
/// Registers of AVX2 or less cannot hold a whole block, so they take its columns in parts.
constexpr unsigned part_width = n_lanes<double>;
using BlockPart = Pack<double, part_width>[panel_width];

inline Pack<double> row_times(const double *row, const BlockPart &block)
{
  Pack<double> sums[2] = {row[0] * block[0], row[1] * block[1]};
  for (unsigned k = 2; k < panel_width; ++k)
    sums[k % 2] += row[k] * block[k];
  return sums[0] + sums[1];
}

inline unsigned update_panel(const size_t n, const unsigned *rows, const double *source,
                             const unsigned *place, double *target)
{
  static constexpr double zeros[panel_width] = {};
  const double *own_rows[panel_width];
  for (const double *&row : own_rows)
    row = zeros;
  unsigned n_own = 0;
  for (; n_own < n && rows[n_own] / panel_width == rows[0] / panel_width; ++n_own)
    own_rows[rows[n_own] % panel_width] = source + size_t{n_own} * panel_width;

  for (unsigned first = 0; first < panel_width; first += part_width)
  {
    BlockPart block;
    for (unsigned k = 0; k < panel_width; k += part_width)
    {
      Pack<double> square[part_width];
      for (unsigned l = 0; l < part_width; ++l)
        square[l] = load<part_width>(own_rows[first + l] + k);
      transpose(square);
      for (unsigned l = 0; l < part_width; ++l)
        block[k + l] = square[l];
    }
    for (size_t r = 0; r < n; ++r)
    {
      double *sum = target + size_t{place[rows[r]]} * panel_width + first;
      store(sum, load<part_width>(sum) - row_times(source + r * panel_width, block));
    }
  }
  return n_own;
}

inline void times_block(const size_t n, const double *block, double *rows)
{
  constexpr unsigned n_parts = panel_width / part_width;
  BlockPart parts[n_parts];
  for (size_t part = 0; part < n_parts; ++part)
    for (size_t k = 0; k < panel_width; ++k)
      parts[part][k] = load<part_width>(block + k * panel_width + part * part_width);
  for (size_t r = 0; r < n; ++r, rows += panel_width)
  {
    Pack<double> products[n_parts];
    for (unsigned part = 0; part < n_parts; ++part)
      products[part] = row_times(rows, parts[part]);
    store(rows, products);
  }
}
} // namespace
} // namespace emi
