#pragma once

// The two sweeps of a solve with a CompactFactor.

#include "algebra/kernels/simd/products.h"

namespace emi
{
namespace
{
using FloatRow = Pack<float, panel_width>;

/// Rows @p k to @p k + 3, in units of their columns' steps.
inline void unpack(const CompactView &a, const size_t k, FloatRow (&rows)[panel_row_step])
{
  const auto as_floats = [](const Pack<std::uint32_t, panel_width> &bits)
  {
    using Integers = Pack<std::int32_t, panel_width>;
    return __builtin_convertvector(__builtin_convertvector(bits, Integers), FloatRow);
  };
  for (size_t i = 0; i < panel_row_step; i += 2)
  {
    const auto pair = load<panel_width>(a.pairs + (k + i) / 2 * panel_width);
    rows[i] = as_floats(pair << 16U);
    rows[i + 1] = as_floats(pair & 0xffff0000U);
  }
}

template <typename Index>
void sweep_forward(const CompactView &a, const Index *numbers, float *work)
{
  constexpr size_t w = panel_width;
  warm_up(a.start, a.n_panels);
  for (size_t p = 0; p < a.n_panels; ++p)
  {
    prefetch(a.steps + p * w, 512);
    const FloatRow x = load<w>(work + p * w) * load<w>(a.steps + p * w);
    for (size_t k = a.start[p], end = a.start[p + 1]; k < end; k += panel_row_step)
    {
      prefetch(a.pairs + k / 2 * w, prefetch_distance);
      prefetch(numbers + k, prefetch_distance / 4);
      FloatRow rows[panel_row_step];
      unpack(a, k, rows);
      add_products(rows, x, numbers + k, work);
    }
  }
}

template <typename Index>
void sweep_backward(const CompactView &a, const Index *numbers, float *work)
{
  constexpr size_t w = panel_width;
  if (a.n_panels == 0)
    return;
  warm_up(work, a.n_panels * w);
  warm_up(a.start, a.n_panels);
  const size_t n_rows = a.start[a.n_panels];
  warm_up_end(a.pairs, n_rows / 2 * w, prefetch_distance);
  warm_up_end(numbers, n_rows, prefetch_distance / 4);
  for (size_t p = a.n_panels; p-- > 0;)
  {
    prefetch(a.steps + p * w, -512);
    FloatRow own{};
    for (size_t i = 0; i < w; ++i)
    {
      if (i % 2 == 0)
        prefetch(a.inverses + (p * w + i) * w, -prefetch_distance / 4);
      own += load<w>(a.inverses + (p * w + i) * w) * work[p * w + i];
    }

    FloatRow sum[panel_row_step] = {};
    for (size_t k = a.start[p + 1], first = a.start[p]; k > first;)
    {
      k -= panel_row_step;
      prefetch(a.pairs + k / 2 * w, -prefetch_distance);
      prefetch(numbers + k, -prefetch_distance / 4);
      FloatRow rows[panel_row_step];
      unpack(a, k, rows);
      for (size_t i = 0; i < panel_row_step; ++i)
        sum[i] += rows[i] * work[numbers[k + i]];
    }
    store(work + p * w, own + load<w>(a.steps + p * w) * ((sum[0] + sum[1]) + (sum[2] + sum[3])));
  }
}

inline void compact_forward(const CompactView a, float *work)
{
  a.short_rows != nullptr ? sweep_forward(a, a.short_rows, work) : sweep_forward(a, a.rows, work);
}

inline void compact_backward(const CompactView a, float *work)
{
  a.short_rows != nullptr ? sweep_backward(a, a.short_rows, work) : sweep_backward(a, a.rows, work);
}
} // namespace
} // namespace emi
