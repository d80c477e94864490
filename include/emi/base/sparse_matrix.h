#pragma once

#include <cstddef>
#include <vector>

namespace emi
{
/// A matrix in compressed rows. The columns of a row ascend.
struct SparseMatrix
{
  /// One entry, or one summand of it.
  struct Entry
  {
    unsigned row;    ///< The row.
    unsigned column; ///< The column.
    double value;    ///< The value.
  };

  /// A matrix with no rows.
  SparseMatrix() = default;

  /// The sum of @p entries, which may come in any order.
  SparseMatrix(unsigned n_rows, unsigned n_columns, const std::vector<Entry> &entries);

  /// A copy of a matrix whose iterators have `row()`, `column()` and `value()`, like deal.II's.
  template <typename Matrix>
  static SparseMatrix copy_of(const Matrix &matrix)
  {
    std::vector<Entry> entries;
    for (const auto &entry : matrix)
      entries.push_back({static_cast<unsigned>(entry.row()), static_cast<unsigned>(entry.column()),
                         entry.value()});
    return {static_cast<unsigned>(matrix.m()), static_cast<unsigned>(matrix.n()), entries};
  }

  /// The number of rows.
  unsigned n_rows() const { return static_cast<unsigned>(row_start.size() - 1); }

  /// The entries on the diagonal.
  std::vector<double> diagonal() const;

  /// The product of row @p i with the vector @p x.
  double row_times(const unsigned i, const double *x) const
  {
    double sum = 0;
    for (unsigned k = row_start[i]; k < row_start[i + 1]; ++k)
      sum += values[k] * x[columns[k]];
    return sum;
  }

  /// Calls `visit(row, column, value)` for every stored entry.
  template <typename Visitor>
  void for_each(const Visitor &visit) const
  {
    for (unsigned i = 0; i < n_rows(); ++i)
      for (unsigned k = row_start[i]; k < row_start[i + 1]; ++k)
        visit(i, columns[k], values[k]);
  }

  unsigned n_columns = 0;             ///< The number of columns.
  std::vector<unsigned> row_start{0}; ///< Where each row starts, and where the last one ends.
  std::vector<unsigned> columns;      ///< The column of each entry.
  std::vector<double> values;         ///< The value of each entry.
};
} // namespace emi
