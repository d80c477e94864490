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
void warm_up(const StreaksView<Number> &streaks, const Number *flat)
{
  warm_up(streaks.starts, streaks.n_streaks);
  warm_up(streaks.positions, streaks.n_streaks);
  warm_up(streaks.weights, streaks.weights != nullptr ? streaks.n_streaks : 0);
  for (size_t k = 0; k < streaks.n_streaks && k < 4096; k += 32 / sizeof(Number))
    prefetch(flat + streaks.starts[k], 0);
}

/// For one vector, every streak has length one: short streaks of any length would be mispredicted.
template <typename Number>
void read_single(const StreaksView<Number> streaks, const Number *flat, Number *work)
{
  warm_up(streaks, flat);
  for (size_t k = 0; k < streaks.n_streaks; ++k)
    work[streaks.positions[k]] =
        flat[streaks.starts[k]] * (streaks.weights != nullptr ? streaks.weights[k] : 1);
}

template <typename Number>
void add_single(const StreaksView<Number> streaks, const Number *work, Number *flat)
{
  warm_up(streaks, flat);
  for (size_t k = 0; k < streaks.n_streaks; ++k)
    flat[streaks.starts[k]] +=
        work[streaks.positions[k]] * (streaks.weights != nullptr ? streaks.weights[k] : 1);
}

/// Whether transposing whole registers beats moving the values of a streak one by one.
template <unsigned w>
constexpr bool is_worth_transposing(const unsigned length, const unsigned n_members)
{
  return length * n_members > 2 * w;
}

template <typename Number, unsigned w>
void read_lanes(StreaksView<Number> streaks, const Number *flat, Number *work)
{
  for (unsigned r = 0; r < streaks.n_streaks; ++r, streaks.starts += streaks.n_members)
  {
    const size_t length = streaks.lengths[r];
    if (is_worth_transposing<w>(length, streaks.n_members))
    {
      Pack<Number, w> rows[w];
#pragma GCC unroll 16
      for (unsigned l = 0; l < w; ++l)
        rows[l] = l < streaks.n_members ? load<w>(flat + streaks.starts[l]) : Pack<Number, w>{};
      transpose(rows);
#pragma GCC unroll 16
      for (size_t k = 0; k < w; ++k)
        if (k < length)
          store(work + size_t{streaks.positions[k]} * w,
                streaks.weights != nullptr ? rows[k] * load<w>(streaks.weights + k * w) : rows[k]);
    }
    else
      for (size_t k = 0; k < length; ++k)
      {
        Number *row = work + size_t{streaks.positions[k]} * w;
        store(row, Pack<Number, w>{});
        for (unsigned l = 0; l < streaks.n_members; ++l)
          row[l] = flat[streaks.starts[l] + k] *
                   (streaks.weights != nullptr ? streaks.weights[k * w + l] : 1);
      }
    streaks.positions += length;
    streaks.weights += streaks.weights != nullptr ? length * w : 0;
  }
}

template <typename Number, unsigned w>
void add_lanes(StreaksView<Number> streaks, const Number *work, Number *flat)
{
  for (unsigned r = 0; r < streaks.n_streaks; ++r, streaks.starts += streaks.n_members)
  {
    const size_t length = streaks.lengths[r];
    const auto row = [&](const size_t k)
    {
      const auto values = load<w>(work + size_t{streaks.positions[k]} * w);
      return streaks.weights != nullptr ? values * load<w>(streaks.weights + k * w) : values;
    };
    if (is_worth_transposing<w>(length, streaks.n_members))
    {
      // Beyond the end of the streak, zeros are added.
      Pack<Number, w> rows[w];
#pragma GCC unroll 16
      for (size_t k = 0; k < w; ++k)
        rows[k] = k < length ? row(k) : Pack<Number, w>{};
      transpose(rows);
#pragma GCC unroll 16
      for (unsigned l = 0; l < w; ++l)
        if (l < streaks.n_members)
          store(flat + streaks.starts[l], load<w>(flat + streaks.starts[l]) + rows[l]);
    }
    else
      for (size_t k = 0; k < length; ++k)
      {
        Number values[w];
        store(values, row(k));
        for (unsigned l = 0; l < streaks.n_members; ++l)
          flat[streaks.starts[l] + k] += values[l];
      }
    streaks.positions += length;
    streaks.weights += streaks.weights != nullptr ? length * w : 0;
  }
}
} // namespace
} // namespace emi
