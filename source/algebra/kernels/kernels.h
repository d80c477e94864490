#pragma once

#include "base/instruction_set.h"

#include <cstddef>
#include <cstdint>

namespace emi
{
/// The number of columns in a panel.
constexpr unsigned panel_width = 8;

/// A panel has a multiple of this many rows.
constexpr unsigned panel_row_step = 4;

/**
 * What the kernels see of a PanelMatrix. Panel p covers the columns 8p to 8p + 7. Its stored rows
 * are k = start[p] to start[p + 1] − 1; row k has the number rows[k], and eight values from
 * values[8k] on.
 */
template <typename Number>
struct PanelView
{
  unsigned n_panels;
  const unsigned *start;
  const unsigned *rows;
  const Number *values;
};

/**
 * What the kernels see of a CompactFactor. `start` and `rows` are as in a PanelView. An entry of L
 * is a 16-bit integer times its column's value in `steps`, and one word of `pairs` holds those of
 * two successive rows. `inverses` has each panel's block of D⁻¹.
 */
struct CompactView
{
  unsigned n_panels;
  const unsigned *start;
  const unsigned *rows;
  const std::uint16_t *short_rows; ///< In their place, unless it is null.
  const std::uint32_t *pairs;
  const float *steps;
  const float *inverses;
};

/// The number of rows in a chunk.
constexpr unsigned chunk_height = 8;

/**
 * What the kernels see of a ChunkedMatrix. Chunk s has the eight rows that rows[8s] on name. Its
 * columns start where start[s] says, with the first of all eight rows, then the second, and so on.
 * The values of the row at rows[k] follow each other from values[first_value[k]] on.
 */
struct ChunkedView
{
  unsigned n_chunks;
  const unsigned *start;
  const unsigned *rows;
  const unsigned *first_value;
  const unsigned *columns;
  const double *values;
};

/**
 * What the kernels see of a LaneMap. Streak r has lengths[r] items. For member l they follow each
 * other in the flat vector from starts[r · n_members + l] on. `positions` has each item's row in
 * the work vector, and `weights`, unless it is null, a factor for each item and lane.
 */
template <typename Number>
struct StreaksView
{
  unsigned n_streaks;
  unsigned n_members;
  const unsigned char *lengths;
  const unsigned *starts;
  const unsigned *positions;
  const Number *weights;
};

/// A square block. Its columns follow each other, each filled up to a multiple of #block_row_step.
struct BlockShape
{
  std::size_t first_value;
  unsigned size;
};

constexpr unsigned block_row_step = 4;
constexpr unsigned most_block_rows = 2000;

/// Dense blocks, with the positions in a vector of the rows of one after the other.
struct BlocksView
{
  std::size_t n_blocks;
  const BlockShape *shapes;
  const unsigned *positions;
  const double *values;
};

/// How far the kernels for streaks may reach beyond the end of a flat vector.
constexpr unsigned lane_slack = 16;

/// Two rows of a work vector.
struct IndexPair
{
  unsigned first;
  unsigned second;
};

/**
 * Operations on #width vectors at once. The vectors are interleaved: entry i of vector l is at
 * i · width + l, so a vector instruction runs across them.
 */
template <typename Number>
struct BlockKernels
{
  unsigned width;

  /// out += A in, from the first panel on, without the first @p skip rows of each. May be in place.
  void (*scatter_product)(PanelView<Number> a, unsigned skip, const Number *in, Number *out);

  /// out = Aᵀ in, from the last panel back. May be in place.
  void (*gather_product)(PanelView<Number> a, const Number *in, Number *out);

  /// data[first] += factor · data[second] for each pair.
  void (*add_to_first)(std::size_t n, const IndexPair *pairs, Number factor, Number *data);

  /// data[second] += factor · data[first] for each pair.
  void (*add_to_second)(std::size_t n, const IndexPair *pairs, Number factor, Number *data);

  void (*read_streaks)(StreaksView<Number> streaks, const Number *flat, Number *work);
  void (*add_streaks)(StreaksView<Number> streaks, const Number *work, Number *flat);

  /// out = a x + b y, for @p n numbers whatever the width. May be in place.
  void (*add_scaled)(std::size_t n, Number a, const Number *x, Number b, const Number *y,
                     Number *out);

  /// out = A in. Only for doubles.
  void (*sparse_product)(ChunkedView a, const Number *in, Number *out);

  /// out += A in. Only for doubles.
  void (*add_sparse_product)(ChunkedView a, const Number *in, Number *out);
};

/**
 * The inner loops of the solvers, for one instruction set.
 *
 * They are compiled once for each set, and kernels() picks the table that suits the processor. So
 * they take only plain pointers and views: an inline function of another class would be compiled
 * with wide instructions too, and the linker might keep that version for all callers.
 */
struct Kernels
{
  template <InstructionSet set>
  static const Kernels &get();

  /// For one vector, and for a quarter, a half and all of a register.
  BlockKernels<float> floats[4];
  BlockKernels<double> doubles[4];

  /**
   * Subtracts the update by @p n rows of a panel, with the numbers @p rows, from the panel that
   * the first of them lies in. That has row i at `place[i]`. Returns how many of the rows lie in
   * it.
   */
  unsigned (*update_panel)(std::size_t n, const unsigned *rows, const double *source,
                           const unsigned *place, double *target);

  /// Multiplies @p n rows of a panel by a square block, which is stored by rows.
  void (*times_block)(std::size_t n, const double *block, double *rows);

  void (*compact_forward)(CompactView factor, float *work);
  void (*compact_backward)(CompactView factor, float *work);

  double (*dot)(std::size_t n, const double *x, const double *y);

  void (*narrow)(std::size_t n, const double *in, float *out);
  void (*widen)(std::size_t n, const float *in, double *out);

  /// products[k] = basis[k]·x and products[m + k] = basis[k]·y, in one pass over the basis.
  void (*project)(std::size_t n, unsigned m, const double *const *basis, const double *x,
                  const double *y, double *products);

  /// out = x + Σ factors[k] basis[k].
  void (*combine)(std::size_t n, unsigned m, const double *const *basis, const double *factors,
                  const double *x, double *out);

  /// out += B in, for each block.
  void (*add_block_products)(BlocksView blocks, const double *in, double *out);

  /// out += (A + Aᵀ) in.
  void (*add_mirrored_product)(ChunkedView a, const double *in, double *out);
};

inline const Kernels &kernels()
{
  static const auto &table = dispatch<Kernels>();
  return table;
}

/// Copies @p n numbers, from one precision to the same or the other.
template <typename From, typename To>
void convert(const std::size_t n, const From *in, To *out)
{
  if constexpr (sizeof(From) > sizeof(To))
    kernels().narrow(n, in, out);
  else if constexpr (sizeof(From) < sizeof(To))
    kernels().widen(n, in, out);
  else if (n > 0)
    __builtin_memcpy(out, in, n * sizeof(To));
}

/// As many vectors as fill a register.
constexpr std::size_t all_lanes = 64;

/// The narrowest kernels that take @p n_vectors, or else the widest.
template <typename Number>
const BlockKernels<Number> &block_kernels(const std::size_t n_vectors)
{
  const BlockKernels<Number> *choices = nullptr;
  if constexpr (sizeof(Number) == sizeof(float))
    choices = kernels().floats;
  else
    choices = kernels().doubles;
  unsigned k = 0;
  while (k < 3 && choices[k].width < n_vectors)
    ++k;
  return choices[k];
}
} // namespace emi
