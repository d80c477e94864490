#include "base/algebra/panel_cholesky.h"

#include "base/algebra/sparse_cholesky.h"
#include "base/algebra/sparse_tools.h"

#include <emi/base/error.h>

#include <algorithm>
#include <optional>

namespace emi
{
namespace
{
using Row = std::array<double, panel_width>;
using Block = std::array<Row, panel_width>;

/// [K Cᵀ; C huge]: positive definite, and its first columns of L do not depend on the corner.
SparseMatrix bordered(const SparseMatrix &k, const SparseMatrix &c)
{
  // CHOLMOD reads only the entries left of the diagonal in each of our rows.
  SparseMatrix whole = k;
  for (unsigned i = 0; i < c.n_rows(); ++i)
  {
    whole.columns.insert(whole.columns.end(), c.columns.begin() + c.row_start[i],
                         c.columns.begin() + c.row_start[i + 1]);
    whole.values.insert(whole.values.end(), c.values.begin() + c.row_start[i],
                        c.values.begin() + c.row_start[i + 1]);
    whole.columns.push_back(k.n_rows() + i);
    whole.values.push_back(1e100);
    whole.row_start.push_back(whole.columns.size());
  }
  whole.n_columns = whole.n_rows();
  return whole;
}

/// The rows whose pivots have lost nearly all digits.
std::vector<unsigned> weak_rows(const SparseCholesky &factor, const std::vector<unsigned> &order,
                                const std::vector<double> &diagonal)
{
  std::vector<unsigned> rows;
  for (unsigned j = 0; j < diagonal.size(); ++j)
    if (const double pivot = factor.column(j).values[0]; pivot * pivot < 1e-8 * diagonal[order[j]])
      rows.push_back(order[j]);
  return rows;
}

/// Thin overlaps of faces of high degree give traces that are almost linearly dependent.
void reinforce(std::optional<SparseCholesky> &factor, SparseMatrix &whole,
               const std::vector<unsigned> &order, const std::vector<double> &diagonal)
{
  if (factor->succeeded() && weak_rows(*factor, order, diagonal).empty())
    return;
  for (unsigned i = 0; i < diagonal.size(); ++i)
    diagonal_entry(whole, i) *= 1 + 1e-11;
  factor.emplace(whole, order);
  if (!factor->succeeded())
    return;
  for (const unsigned i : weak_rows(*factor, order, diagonal))
    diagonal_entry(whole, i) *= 1 + 1e-5;
  factor.emplace(whole, order);
}

Block inverse_of_lower(const Block &l, const unsigned n)
{
  Block inverse{};
  for (unsigned j = 0; j < n; ++j)
    for (unsigned i = j; i < n; ++i)
    {
      double sum = i == j ? 1 : 0;
      for (unsigned k = j; k < i; ++k)
        sum -= l[i][k] * inverse[k][j];
      inverse[i][j] = sum / l[i][i];
    }
  return inverse;
}

Row times(const Row &row, const Block &block, const double factor)
{
  Row product{};
  for (unsigned k = 0; k < panel_width; ++k)
    for (unsigned j = 0; j < panel_width; ++j)
      product[j] += factor * row[k] * block[k][j];
  return product;
}

/// A few columns of L by rows, without the zeros that CHOLMOD stores to fill its supernodes.
class Panel
{
public:
  explicit Panel(const unsigned n) : place(n, no_index) {}

  void read(const SparseCholesky &factor, const unsigned first, const unsigned width)
  {
    for (const unsigned i : indices)
      place[i] = no_index;
    indices.clear();
    rows.clear();
    diagonal = {};
    for (unsigned j = 0; j < width; ++j)
    {
      const SparseCholesky::Column column = factor.column(first + j);
      for (unsigned k = 0; k < column.size; ++k)
        if (const unsigned i = column.rows[k]; i < first + width)
          diagonal[i - first][j] = column.values[k];
        else if (column.values[k] != 0)
          row(i)[j] = column.values[k];
    }
    std::sort(indices.begin(), indices.end());
  }

  Row &row(const unsigned i)
  {
    if (place[i] == no_index)
    {
      place[i] = rows.size();
      rows.emplace_back();
      indices.push_back(i);
    }
    return rows[place[i]];
  }

  /// Adds the products of the rows from @p border on to @p gram.
  void add_border_products(const unsigned border, DenseMatrix &gram)
  {
    const auto first = std::lower_bound(indices.begin(), indices.end(), border);
    for (auto j = first; j != indices.end(); ++j)
      for (auto i = first; i != indices.end(); ++i)
        for (unsigned k = 0; k < panel_width; ++k)
          gram(*i - border, *j - border) += rows[place[*i]][k] * rows[place[*j]][k];
  }

  Block diagonal{};
  std::vector<unsigned> indices; ///< Of the rows below the diagonal block.

private:
  std::vector<unsigned> place;
  std::vector<Row> rows;
};
} // namespace

template <typename Number>
PanelCholesky<Number>::PanelCholesky(const SparseMatrix &k, const SparseMatrix &c,
                                     DenseMatrix *border_gram, const WeakPivots weak)
    : n_border_rows(c.n_rows())
{
  const unsigned n = k.n_rows();
  if (n == 0)
    return;
  std::vector<unsigned> order = SparseCholesky::fill_reducing_order(k);
  positions = places_in(order, n);
  for (unsigned i = 0; i < n_border_rows; ++i)
    order.push_back(n + i);

  SparseMatrix whole = bordered(k, c);
  std::optional<SparseCholesky> factor(std::in_place, whole, order);
  if (weak == WeakPivots::reinforce)
    reinforce(factor, whole, order, k.diagonal());
  if (!factor->succeeded())
    throw NumericalError("A subdomain's matrix is not positive definite. Check the coefficients "
                         "and the mesh.");

  if (border_gram != nullptr)
    *border_gram = DenseMatrix(n_border_rows, n_border_rows);
  Panel panel(whole.n_rows());
  for (unsigned first = 0; first < n; first += panel_width)
  {
    const unsigned width = std::min(panel_width, n - first);
    panel.read(*factor, first, width);
    if (border_gram != nullptr)
      panel.add_border_products(n, *border_gram);

    const Block inverse = inverse_of_lower(panel.diagonal, width);
    for (unsigned i = 0; i < panel_width; ++i)
    {
      Row column{};
      for (unsigned j = 0; j < panel_width; ++j)
        column[j] = inverse[j][i];
      panels.add_row(first + i, times(column, inverse, 1));
    }
    for (const unsigned i : panel.indices)
      panels.add_row(i < n ? i : i - n + border(), times(panel.row(i), inverse, -1));
    panels.close_panel(first);
  }
  panels.shrink_to_fit();
}

template class PanelCholesky<float>;
template class PanelCholesky<double>;
} // namespace emi
