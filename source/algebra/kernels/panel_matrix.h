#pragma once

#include "algebra/dense_matrix.h"
#include "algebra/kernels/kernels.h"
#include "algebra/kernels/packed_array.h"
#include "base/aligned_vector.h"

#include <emi/base/sparse_matrix.h>

#include <array>

namespace emi
{
/// What a product with some matrices takes, for comparing its time with the machine's limits.
struct Cost
{
  double bytes = 0; ///< Of the distinct matrices.
  double multiplications = 0;

  /// Counts a matrix that serves @p n_vectors, and its bytes if it has not been counted yet.
  void add(const Cost &matrix, const unsigned n_vectors = 1, const bool is_new = true)
  {
    bytes += is_new ? matrix.bytes : 0;
    multiplications += n_vectors * matrix.multiplications;
  }
};

inline Cost operator*(const double factor, const Cost &cost)
{
  return {factor * cost.bytes, factor * cost.multiplications};
}

/// A PanelMatrix in the making: rows are added to the last panel until that is closed.
template <typename Number>
struct PanelRows
{
  void add_row(const unsigned index, const double *row)
  {
    rows.push_back(index);
    values.insert(values.end(), row, row + panel_width);
  }

  /// Ends a panel. Zero rows at @p any_row fill it up.
  void close_panel(const unsigned any_row)
  {
    while (rows.size() % panel_row_step != 0)
      add_row(any_row, std::array<double, panel_width>().data());
    start.push_back(rows.size());
  }

  /// Adds a block on the diagonal, in whole panels.
  PanelRows &add_block(const DenseMatrix &dense)
  {
    const unsigned first_row = (start.size() - 1) * panel_width;
    for (unsigned first = 0; first < dense.n_columns; first += panel_width)
    {
      for (unsigned i = 0; i < dense.n_rows; ++i)
      {
        std::array<double, panel_width> row{};
        for (unsigned j = first; j < std::min(first + panel_width, dense.n_columns); ++j)
          row[j - first] = dense(i, j);
        add_row(first_row + i, row.data());
      }
      close_panel(first_row);
    }
    return *this;
  }

  /// Takes an L with L + Lᵀ = @p symmetric.
  PanelRows &add_lower_half(const DenseMatrix &symmetric)
  {
    for (unsigned first = 0; first < symmetric.n_columns; first += panel_width)
    {
      for (unsigned i = first; i < symmetric.n_rows; ++i)
      {
        std::array<double, panel_width> row{};
        for (unsigned j = first; j < std::min(first + panel_width, i + 1); ++j)
          row[j - first] = symmetric(i, j) / (i == j ? 2 : 1);
        add_row(i, row.data());
      }
      close_panel(first);
    }
    return *this;
  }

  std::vector<unsigned> start{0};
  std::vector<unsigned> rows;
  std::vector<Number> values;
};

/**
 * A constant matrix, stored as panels of eight columns.
 *
 * A panel keeps only those rows that are not zero, each as its number and eight values. That suits
 * the columns of a Cholesky factor, whose patterns are nearly equal: one index serves eight
 * multiplications, and the eight entries of the vector stay in registers. See PanelView for the
 * arrays. Copies share them.
 */
template <typename Number>
class PanelMatrix
{
public:
  PanelMatrix() = default;

  explicit PanelMatrix(const PanelRows<Number> &panels)
      : n_panels(panels.start.size() - 1),
        start(panels.start),
        rows(panels.rows),
        values(panels.values)
  {
  }

  explicit PanelMatrix(const DenseMatrix &dense) : PanelMatrix(PanelRows<Number>().add_block(dense))
  {
  }

  PanelView<Number> view() const { return {n_panels, start.data(), rows.data(), values.data()}; }

  Cost cost() const
  {
    return static_cast<double>(rows.size()) *
           Cost{sizeof(unsigned) + panel_width * sizeof(Number), panel_width};
  }

private:
  unsigned n_panels = 0;
  PackedArray<unsigned> start;
  PackedArray<unsigned> rows;
  PackedArray<Number> values;
};
} // namespace emi
