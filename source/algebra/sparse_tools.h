#pragma once

#include "algebra/row_builder.h"

#include <emi/base/local_problem.h>

#include <algorithm>
#include <cmath>

namespace emi
{
/// Stands where there is no global index, as in a slot of a contact with one side.
constexpr GlobalIndex no_unknown = UINT64_MAX;

/// Moves rows and columns to new numbers, and drops those whose new number is no_index.
inline SparseMatrix renumbered(const SparseMatrix &matrix, const std::vector<unsigned> &new_row,
                               const unsigned n_rows, const std::vector<unsigned> &new_column,
                               const unsigned n_columns)
{
  const IndexLists old_rows = IndexLists::places_of(new_row, n_rows);
  std::size_t n_entries = 0;
  for (const unsigned i : old_rows.items)
    n_entries += matrix.row_start[i + 1] - matrix.row_start[i];
  RowBuilder rows(n_columns, n_entries);
  for (unsigned row = 0; row < n_rows; ++row)
  {
    for (const unsigned i : old_rows[row])
      for (unsigned k = matrix.row_start[i]; k < matrix.row_start[i + 1]; ++k)
        if (const unsigned j = new_column[matrix.columns[k]]; j != no_index)
          rows.add(j, matrix.values[k]);
    rows.close_row();
  }
  return rows.take();
}

/// Appends row @p i of @p source to @p matrix.
inline void append_row(SparseMatrix &matrix, const SparseMatrix &source, const unsigned i)
{
  const unsigned first = source.row_start[i];
  const unsigned end = source.row_start[i + 1];
  matrix.columns.insert(matrix.columns.end(), source.columns.begin() + first,
                        source.columns.begin() + end);
  matrix.values.insert(matrix.values.end(), source.values.begin() + first,
                       source.values.begin() + end);
  matrix.row_start.push_back(matrix.columns.size());
}

/// The rows and columns in @p list.
inline SparseMatrix submatrix(const SparseMatrix &matrix, const std::vector<unsigned> &list)
{
  const std::vector<unsigned> place = places_in(list, matrix.n_rows());
  return renumbered(matrix, place, list.size(), place, list.size());
}

/// The diagonal entry of row @p i, which must be stored.
inline double &diagonal_entry(SparseMatrix &matrix, const unsigned i)
{
  unsigned k = matrix.row_start[i];
  while (matrix.columns[k] != i)
    ++k;
  return matrix.values[k];
}

/// A + factor · B, where A stores every entry that B does.
inline SparseMatrix plus_multiple(SparseMatrix a, const double factor, const SparseMatrix &b)
{
  for (unsigned i = 0; i < b.n_rows(); ++i)
    for (unsigned k = b.row_start[i], at = a.row_start[i]; k < b.row_start[i + 1]; ++k)
    {
      while (a.columns[at] != b.columns[k])
        ++at;
      a.values[at] += factor * b.values[k];
    }
  return a;
}

/// Without the entries that are zero but for rounding, as elements such as cubes produce them.
inline SparseMatrix without_rounding(SparseMatrix matrix)
{
  const std::vector<double> diagonal = matrix.diagonal();
  unsigned n_kept = 0;
  for (unsigned i = 0, k = 0; i < matrix.n_rows(); matrix.row_start[++i] = n_kept)
    for (; k < matrix.row_start[i + 1]; ++k)
      if (const unsigned j = matrix.columns[k];
          std::abs(matrix.values[k]) > 1e-13 * std::min(diagonal[i], diagonal[j]))
      {
        matrix.columns[n_kept] = j;
        matrix.values[n_kept++] = matrix.values[k];
      }
  matrix.columns.resize(n_kept);
  matrix.values.resize(n_kept);
  return matrix;
}

/// A + factor · B, for any patterns. B may have fewer rows and columns.
inline SparseMatrix sum_of(const SparseMatrix &a, const double factor, const SparseMatrix &b)
{
  SparseMatrix sum;
  sum.n_columns = a.n_columns;
  sum.columns.reserve(a.values.size() + b.values.size());
  sum.values.reserve(a.values.size() + b.values.size());
  for (unsigned i = 0, k = 0, l = 0; i < a.n_rows(); ++i)
  {
    const unsigned a_end = a.row_start[i + 1];
    const unsigned b_end = b.row_start[std::min(i + 1, b.n_rows())];
    while (k < a_end || l < b_end)
    {
      const unsigned in_a = k < a_end ? a.columns[k] : no_index;
      const unsigned in_b = l < b_end ? b.columns[l] : no_index;
      sum.columns.push_back(std::min(in_a, in_b));
      sum.values.push_back((in_a <= in_b ? a.values[k++] : 0) +
                           (in_b <= in_a ? factor * b.values[l++] : 0));
    }
    sum.row_start.push_back(sum.columns.size());
  }
  sum.columns.shrink_to_fit();
  sum.values.shrink_to_fit();
  return sum;
}

inline SparseMatrix transposed(const SparseMatrix &matrix)
{
  const IndexLists places = IndexLists::places_of(matrix.columns, matrix.n_columns);
  std::vector<unsigned> row_of;
  row_of.reserve(matrix.columns.size());
  matrix.for_each([&](const unsigned i, unsigned, double) { row_of.push_back(i); });
  SparseMatrix result;
  result.n_columns = matrix.n_rows();
  result.row_start = places.start;
  result.columns = pick(row_of, places.items);
  result.values = pick(matrix.values, places.items);
  return result;
}

inline SparseMatrix operator*(const SparseMatrix &a, const SparseMatrix &b)
{
  RowBuilder rows(b.n_columns, 0);
  for (unsigned i = 0; i < a.n_rows(); ++i)
  {
    for (unsigned k = a.row_start[i]; k < a.row_start[i + 1]; ++k)
      for (unsigned j = a.columns[k], l = b.row_start[j]; l < b.row_start[j + 1]; ++l)
        rows.add(b.columns[l], a.values[k] * b.values[l]);
    rows.close_row();
  }
  return rows.take();
}

/// Sets the diagonal entries, which must be stored, so that every row sums to zero.
inline void balance_rows(SparseMatrix &matrix)
{
  for (unsigned i = 0; i < matrix.n_rows(); ++i)
  {
    double &diagonal = diagonal_entry(matrix, i) = 0;
    diagonal = -std::accumulate(&matrix.values[matrix.row_start[i]],
                                matrix.values.data() + matrix.row_start[i + 1], 0.);
  }
}

/// Whether every row sums to zero, up to rounding.
inline bool is_singular_on_constants(const SparseMatrix &matrix)
{
  const std::vector<double> ones(matrix.n_rows(), 1.);
  const std::vector<double> diagonal = matrix.diagonal();
  for (unsigned i = 0; i < matrix.n_rows(); ++i)
  {
    double size = 0;
    for (unsigned k = matrix.row_start[i]; k < matrix.row_start[i + 1]; ++k)
      size = std::max(size, std::sqrt(diagonal[i] * diagonal[matrix.columns[k]]));
    if (std::abs(matrix.row_times(i, ones.data())) > 1e-12 * size)
      return false;
  }
  return true;
}
} // namespace emi
