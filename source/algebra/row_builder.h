#pragma once

#include "base/indices.h"

#include <emi/base/sparse_matrix.h>

#include <algorithm>
#include <utility>

namespace emi
{
/// Builds a SparseMatrix row by row, which is several times as fast as from a list of entries.
class RowBuilder
{
public:
  RowBuilder(const unsigned n_columns, const std::size_t expected_entries)
      : last_row(n_columns, no_index), sums(n_columns)
  {
    matrix.n_columns = n_columns;
    matrix.columns.reserve(expected_entries);
    matrix.values.reserve(expected_entries);
  }

  /// Adds to an entry of the open row.
  void add(const unsigned column, const double value)
  {
    if (last_row[column] != row)
    {
      last_row[column] = row;
      sums[column] = 0;
      open.push_back(column);
    }
    sums[column] += value;
  }

  /// Ends the open row, with those of its entries for which `keep(column, value)` holds.
  template <typename Predicate>
  void close_row(const Predicate &keep)
  {
    if (!std::is_sorted(open.begin(), open.end()))
      std::sort(open.begin(), open.end());
    append_open(keep);
  }

  void close_row() { close_row(keep_all); }

  /// For a matrix that is only multiplied with, which needs no order of its columns.
  void close_unsorted_row() { append_open(keep_all); }

  /// The rows that were closed since the last call.
  SparseMatrix take()
  {
    SparseMatrix next;
    next.n_columns = matrix.n_columns;
    return std::exchange(matrix, std::move(next));
  }

private:
  static constexpr auto keep_all = [](unsigned, double) { return true; };

  template <typename Predicate>
  void append_open(const Predicate &keep)
  {
    for (const unsigned column : open)
      if (keep(column, sums[column]))
      {
        matrix.columns.push_back(column);
        matrix.values.push_back(sums[column]);
      }
    matrix.row_start.push_back(matrix.columns.size());
    open.clear();
    ++row;
  }

  SparseMatrix matrix;
  unsigned row = 0;
  std::vector<unsigned> open;     ///< The columns of the open row.
  std::vector<unsigned> last_row; ///< For each column, the last row that had it.
  std::vector<double> sums;
};
} // namespace emi
