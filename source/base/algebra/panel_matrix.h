#pragma once

#include "base/algebra/aligned_vector.h"
#include "base/algebra/dense_matrix.h"
#include "base/algebra/kernels.h"

#include <emi/base/sparse_matrix.h>

#include <array>

namespace emi
{
/// Storage for a PanelView.
template <typename Number>
class PanelMatrix
{
public:
  PanelMatrix() = default;

  explicit PanelMatrix(const DenseMatrix &dense)
  {
    for (unsigned first = 0; first < dense.n_columns; first += panel_width)
    {
      for (unsigned i = 0; i < dense.n_rows; ++i)
      {
        std::array<double, panel_width> row{};
        for (unsigned j = first; j < std::min(first + panel_width, dense.n_columns); ++j)
          row[j - first] = dense(i, j);
        add_row(i, row);
      }
      close_panel(0);
    }
    shrink_to_fit();
  }

  void add_row(const unsigned index, const std::array<double, panel_width> &row)
  {
    rows.push_back(index);
    values.insert(values.end(), row.begin(), row.end());
  }

  /// Ends a panel. Zero rows at @p any_row fill it up.
  void close_panel(const unsigned any_row)
  {
    while (rows.size() % panel_row_step != 0)
      add_row(any_row, {});
    start.push_back(rows.size());
  }

  void shrink_to_fit()
  {
    rows.shrink_to_fit();
    values.shrink_to_fit();
  }

  PanelView<Number> view() const
  {
    return {static_cast<unsigned>(start.size() - 1), start.data(), rows.data(), values.data()};
  }

  std::size_t n_entries() const { return values.size(); }

private:
  std::vector<unsigned> start{0};
  std::vector<unsigned> rows;
  AlignedVector<Number> values;
};

inline SparseView view(const SparseMatrix &matrix)
{
  return {matrix.n_rows(), matrix.row_start.data(), matrix.columns.data(), matrix.values.data()};
}
} // namespace emi
