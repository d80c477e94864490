#pragma once

#include "base/algebra/panel_matrix.h"

#include <algorithm>
#include <numeric>

namespace emi
{
/**
 * A sparse matrix laid out for products: slices of eight rows of about equal length, stored by
 * columns. The eight sums run side by side, and no branch depends on the length of a single row.
 */
class SlicedMatrix
{
public:
  SlicedMatrix() = default;

  explicit SlicedMatrix(const SparseMatrix &matrix) : rows(matrix.n_rows())
  {
    const auto length = [&](const unsigned i)
    { return matrix.row_start[i + 1] - matrix.row_start[i]; };
    // Sorting within windows keeps the rows of a slice near each other, and so their columns.
    constexpr std::size_t window = 256;
    std::iota(rows.begin(), rows.end(), 0U);
    for (std::size_t first = 0; first < rows.size(); first += window)
      std::stable_sort(rows.data() + first, rows.data() + std::min(first + window, rows.size()),
                       [&](const unsigned a, const unsigned b) { return length(a) > length(b); });
    if (!rows.empty())
      rows.resize(round_up(rows.size(), slice_height), unsigned{rows.back()});

    for (std::size_t first = 0; first < rows.size(); first += slice_height)
      start.push_back(start.back() + length(rows[first]));
    columns.resize(std::size_t{start.back()} * slice_height, 0);
    values.resize(columns.size(), 0.);
    for (std::size_t r = 0; r < rows.size(); ++r)
      for (std::size_t k = 0; k < length(rows[r]); ++k)
      {
        const std::size_t place = (start[r / slice_height] + k) * slice_height + r % slice_height;
        columns[place] = matrix.columns[matrix.row_start[rows[r]] + k];
        values[place] = matrix.values[matrix.row_start[rows[r]] + k];
      }
  }

  /// out = A in, for as many interleaved vectors as the kernels are wide.
  void vmult(const BlockKernels<double> &kernels, const double *in, double *out) const
  {
    kernels.sparse_product({static_cast<unsigned>(start.size() - 1), start.data(), rows.data(),
                            columns.data(), values.data()},
                           in, out);
  }

  Cost cost() const
  {
    return static_cast<double>(values.size()) * Cost{sizeof(double) + sizeof(unsigned), 1};
  }

private:
  std::vector<unsigned> rows; ///< The last one repeats to fill its slice.
  std::vector<unsigned> start{0};
  AlignedVector<unsigned> columns;
  AlignedVector<double> values;
};
} // namespace emi
