#pragma once

// Products with panel matrices and chunked ones.

#include "algebra/kernels/simd/prefetch.h"

namespace emi
{
namespace
{
template <typename Number>
inline void prefetch_rows(const Number *rows, const std::ptrdiff_t offset)
{
  for (unsigned k = 0; k < panel_row_step * panel_width; k += 64 / sizeof(Number))
    prefetch(rows + k, offset);
}

/// Adds the products of @p n rows from @p first on. Their sums need not wait for each other.
template <unsigned n, unsigned w, typename Number>
inline void scatter_rows(const PanelView<Number> &a, const size_t first,
                         const Pack<Number, w> (&x)[panel_width], Number *out)
{
  const Number *rows = a.values + first * panel_width;
  Pack<Number, w> sums[n];
  for (unsigned i = 0; i < n; ++i)
    sums[i] = rows[i * panel_width] * x[0];
#pragma GCC unroll 8
  for (unsigned j = 1; j < panel_width; ++j)
    for (unsigned i = 0; i < n; ++i)
      sums[i] += rows[i * panel_width + j] * x[j];
  for (unsigned i = 0; i < n; ++i)
  {
    Number *target = out + size_t{a.rows[first + i]} * w;
    store(target, load<w>(target) + sums[i]);
  }
}

// Unlike those for one vector, these two take panels of any height.
template <typename Number, unsigned w>
void scatter_lanes(const PanelView<Number> a, const unsigned skip, const Number *in, Number *out)
{
  for (size_t p = 0; p < a.n_panels; ++p)
  {
    Pack<Number, w> x[panel_width];
    for (unsigned j = 0; j < panel_width; ++j)
      x[j] = load<w>(in + (p * panel_width + j) * w);
    size_t k = a.start[p] + skip;
    const size_t end = a.start[p + 1];
    for (; k + panel_row_step <= end; k += panel_row_step)
    {
      prefetch_rows(a.values + k * panel_width, prefetch_distance);
      scatter_rows<panel_row_step, w>(a, k, x, out);
    }
    for (; k < end; ++k)
      scatter_rows<1, w>(a, k, x, out);
  }
}

template <typename Number, unsigned w>
void gather_lanes(const PanelView<Number> a, const Number *in, Number *out)
{
  for (size_t p = a.n_panels; p-- > 0;)
  {
    Pack<Number, w> sum[panel_width] = {};
    const auto add_row = [&](const size_t k)
    {
      const auto x = load<w>(in + size_t{a.rows[k]} * w);
      for (unsigned j = 0; j < panel_width; ++j)
        sum[j] += a.values[k * panel_width + j] * x;
    };
    prefetch(a.start + p, -256);
    // Backwards, so that memory is read in one direction throughout.
    size_t k = a.start[p + 1];
    const size_t first = a.start[p];
    for (; k >= first + panel_row_step; k -= panel_row_step)
    {
      prefetch_rows(a.values + k * panel_width, -prefetch_distance);
      prefetch(a.rows + k, -prefetch_distance / 4);
#pragma GCC unroll 4
      for (size_t i = 1; i <= panel_row_step; ++i)
        add_row(k - i);
    }
    while (k > first)
      add_row(--k);
// As a loop this becomes a copy from memory, and the sums are then cleared there too.
#pragma GCC unroll 8
    for (unsigned j = 0; j < panel_width; ++j)
      store(out + (p * panel_width + j) * w, sum[j]);
  }
}

/// The sums of neighbouring entries, within each half: those of @p a, then those of @p b.
template <typename Row>
Row add_neighbours(const Row &a, const Row &b)
{
  return __builtin_shufflevector(a, b, 0, 2, 8, 10, 4, 6, 12, 14) +
         __builtin_shufflevector(a, b, 1, 3, 9, 11, 5, 7, 13, 15);
}

/// out[places[i]] += rows[i]·x.
template <typename Row, typename Index, typename Number>
inline void add_products(const Row (&rows)[panel_row_step], const Row &x, const Index *places,
                         Number *out)
{
  const Row halves = add_neighbours(add_neighbours(rows[0] * x, rows[1] * x),
                                    add_neighbours(rows[2] * x, rows[3] * x));
  const auto sums = __builtin_shufflevector(halves, halves, 0, 1, 2, 3) +
                    __builtin_shufflevector(halves, halves, 4, 5, 6, 7);
  for (unsigned i = 0; i < panel_row_step; ++i)
    out[places[i]] += sums[i];
}

template <typename Number>
void scatter_single(const PanelView<Number> a, const unsigned skip, const Number *in, Number *out)
{
  constexpr size_t w = panel_width;
  warm_up(a.start, a.n_panels);
  for (size_t p = 0; p < a.n_panels; ++p)
  {
    const auto x = load<w>(in + p * w);
    for (size_t k = a.start[p] + skip, end = a.start[p + 1]; k < end; k += panel_row_step)
    {
      const Number *rows = a.values + k * w;
      prefetch_rows(rows, prefetch_distance);
      prefetch(a.rows + k, prefetch_distance / 4);
      const Pack<Number, w> values[] = {load<w>(rows), load<w>(rows + w), load<w>(rows + 2 * w),
                                        load<w>(rows + 3 * w)};
      add_products(values, x, a.rows + k, out);
    }
  }
}

template <typename Number>
void gather_single(const PanelView<Number> a, const Number *in, Number *out)
{
  constexpr size_t w = panel_width;
  if (a.n_panels == 0)
    return;
  warm_up(in, a.n_panels * w);
  warm_up(a.start, a.n_panels);
  warm_up_end(a.values, a.start[a.n_panels] * w, prefetch_distance);
  warm_up_end(a.rows, a.start[a.n_panels], prefetch_distance / 4);
  // GCC keeps a sum in memory if it is wider than a register, so a row goes in pieces.
  constexpr size_t piece = n_lanes<Number> < w ? n_lanes<Number> : w;
  for (size_t p = a.n_panels; p-- > 0;)
  {
    Pack<Number, piece> sums[w / piece][panel_row_step] = {};
    for (size_t k = a.start[p + 1], first = a.start[p]; k > first; k -= panel_row_step)
    {
      prefetch_rows(a.values + k * w, -prefetch_distance);
      prefetch(a.rows + k, -prefetch_distance / 4);
      for (size_t i = 1; i <= panel_row_step; ++i)
        for (size_t j = 0; j < w; j += piece)
          sums[j / piece][i - 1] += load<piece>(a.values + (k - i) * w + j) * in[a.rows[k - i]];
    }
    for (size_t j = 0; j < w; j += piece)
    {
      const auto &sum = sums[j / piece];
      store(out + p * w + j, (sum[0] + sum[1]) + (sum[2] + sum[3]));
    }
  }
}

template <unsigned w, bool adds>
void sparse_product(const ChunkedView a, const double *in, double *out)
{
  const unsigned *columns = a.columns;
  for (size_t s = 0; s < a.n_chunks; ++s)
  {
    const unsigned *rows = a.rows + s * chunk_height;
    prefetch(rows, 512);
    prefetch(a.first_value + s * chunk_height, 512);
    Pack<double, w> sums[chunk_height] = {};
    const double *values[chunk_height];
    for (unsigned r = 0; r < chunk_height; ++r)
      values[r] = a.values + a.first_value[s * chunk_height + r];
    for (size_t k = 0, length = a.start[s + 1] - a.start[s]; k < length;
         ++k, columns += chunk_height)
    {
      prefetch(values[0] + k * chunk_height, prefetch_distance);
      prefetch(columns, prefetch_distance / 2);
      for (unsigned r = 0; r < chunk_height; ++r)
        sums[r] += values[r][k] * load<w>(in + size_t{columns[r]} * w);
    }
    for (unsigned r = 0; r < chunk_height; ++r)
    {
      double *target = out + size_t{rows[r]} * w;
      store(target, adds ? load<w>(target) + sums[r] : sums[r]);
    }
  }
}

inline void add_mirrored_product(const ChunkedView a, const double *in, double *out)
{
  // A row takes three registers, so a whole chunk does not fit.
  constexpr unsigned at_once = 4;
  for (size_t s = 0; s < a.n_chunks; ++s)
    for (unsigned first = 0; first < chunk_height; first += at_once)
    {
      const unsigned *rows = a.rows + s * chunk_height + first;
      const unsigned *columns = a.columns + size_t{a.start[s]} * chunk_height + first;
      prefetch(rows, 1024);
      prefetch(a.first_value + s * chunk_height, 1024);
      double sums[at_once] = {};
      double own[at_once];
      const double *values[at_once];
      for (unsigned r = 0; r < at_once; ++r)
      {
        values[r] = a.values + a.first_value[s * chunk_height + first + r];
        own[r] = in[rows[r]];
        prefetch(in + rows[r], 2 * prefetch_distance);
        prefetch(out + rows[r], 2 * prefetch_distance);
      }
      for (size_t k = 0, length = a.start[s + 1] - a.start[s]; k < length;
           ++k, columns += chunk_height)
      {
        prefetch(values[0] + k * at_once, prefetch_distance);
        prefetch(columns, prefetch_distance / 2);
        for (unsigned r = 0; r < at_once; ++r)
        {
          const double value = values[r][k];
          const size_t column = columns[r];
          sums[r] += value * in[column];
          out[column] += value * own[r];
        }
      }
      for (unsigned r = 0; r < at_once; ++r)
        out[rows[r]] += sums[r];
    }
}
} // namespace
} // namespace emi
