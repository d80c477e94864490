#pragma once

// Moving values between flat vectors and the lanes of a batch.

#include "algebra/kernels/simd/prefetch.h"

namespace emi
{
namespace
{
template <typename Number, unsigned w, bool to_first>
void add_pairs(const size_t n, const IndexPair *pairs, const Number factor, Number *data)
{
  warm_up(pairs, n);
  for (size_t k = 0; k < n; ++k)
  {
    Number *target = data + size_t{to_first ? pairs[k].first : pairs[k].second} * w;
    const Number *source = data + size_t{to_first ? pairs[k].second : pairs[k].first} * w;
    store(target, load<w>(target) + factor * load<w>(source));
  }
}

template <typename Number>
void warm_up(const RunsView<Number> &runs, const Number *flat)
{
  warm_up(runs.starts, runs.n_runs);
  warm_up(runs.positions, runs.n_runs);
  warm_up(runs.weights, runs.weights != nullptr ? runs.n_runs : 0);
  for (size_t k = 0; k < runs.n_runs && k < 4096; k += 32 / sizeof(Number))
    prefetch(flat + runs.starts[k], 0);
}

/// For one vector, every run has length one: short runs of any length would be mispredicted.
template <typename Number>
void read_single(const RunsView<Number> runs, const Number *flat, Number *work)
{
  warm_up(runs, flat);
  for (size_t k = 0; k < runs.n_runs; ++k)
    work[runs.positions[k]] =
        flat[runs.starts[k]] * (runs.weights != nullptr ? runs.weights[k] : 1);
}

template <typename Number>
void add_single(const RunsView<Number> runs, const Number *work, Number *flat)
{
  warm_up(runs, flat);
  for (size_t k = 0; k < runs.n_runs; ++k)
    flat[runs.starts[k]] +=
        work[runs.positions[k]] * (runs.weights != nullptr ? runs.weights[k] : 1);
}

/// Whether transposing whole registers beats moving the values of a run one by one.
template <unsigned w>
constexpr bool is_worth_transposing(const unsigned length, const unsigned n_members)
{
  return length * n_members > 2 * w;
}

template <typename Number, unsigned w>
void read_lanes(RunsView<Number> runs, const Number *flat, Number *work)
{
  for (unsigned r = 0; r < runs.n_runs; ++r, runs.starts += runs.n_members)
  {
    const size_t length = runs.lengths[r];
    if (is_worth_transposing<w>(length, runs.n_members))
    {
      Pack<Number, w> rows[w];
#pragma GCC unroll 16
      for (unsigned l = 0; l < w; ++l)
        rows[l] = l < runs.n_members ? load<w>(flat + runs.starts[l]) : Pack<Number, w>{};
      transpose(rows);
#pragma GCC unroll 16
      for (size_t k = 0; k < w; ++k)
        if (k < length)
          store(work + size_t{runs.positions[k]} * w,
                runs.weights != nullptr ? rows[k] * load<w>(runs.weights + k * w) : rows[k]);
    }
    else
      for (size_t k = 0; k < length; ++k)
      {
        Number *row = work + size_t{runs.positions[k]} * w;
        store(row, Pack<Number, w>{});
        for (unsigned l = 0; l < runs.n_members; ++l)
          row[l] =
              flat[runs.starts[l] + k] * (runs.weights != nullptr ? runs.weights[k * w + l] : 1);
      }
    runs.positions += length;
    runs.weights += runs.weights != nullptr ? length * w : 0;
  }
}

template <typename Number, unsigned w>
void add_lanes(RunsView<Number> runs, const Number *work, Number *flat)
{
  for (unsigned r = 0; r < runs.n_runs; ++r, runs.starts += runs.n_members)
  {
    const size_t length = runs.lengths[r];
    const auto row = [&](const size_t k)
    {
      const auto values = load<w>(work + size_t{runs.positions[k]} * w);
      return runs.weights != nullptr ? values * load<w>(runs.weights + k * w) : values;
    };
    if (is_worth_transposing<w>(length, runs.n_members))
    {
      // Beyond the end of the run, zeros are added.
      Pack<Number, w> rows[w];
#pragma GCC unroll 16
      for (size_t k = 0; k < w; ++k)
        rows[k] = k < length ? row(k) : Pack<Number, w>{};
      transpose(rows);
#pragma GCC unroll 16
      for (unsigned l = 0; l < w; ++l)
        if (l < runs.n_members)
          store(flat + runs.starts[l], load<w>(flat + runs.starts[l]) + rows[l]);
    }
    else
      for (size_t k = 0; k < length; ++k)
      {
        Number values[w];
        store(values, row(k));
        for (unsigned l = 0; l < runs.n_members; ++l)
          flat[runs.starts[l] + k] += values[l];
      }
    runs.positions += length;
    runs.weights += runs.weights != nullptr ? length * w : 0;
  }
}
} // namespace
} // namespace emi
