#include "algebra/factors/panel_factorization.h"

#include "algebra/factors/elimination_order.h"
#include "base/indices.h"

#include <emi/base/error.h>

#include <cmath>

namespace emi
{
namespace
{
constexpr unsigned w = panel_width;
using Block = std::array<std::array<double, w>, w>;

Block transposed(const Block &block)
{
  Block result;
  for (unsigned i = 0; i < w; ++i)
    for (unsigned j = 0; j < w; ++j)
      result[j][i] = block[i][j];
  return result;
}

/// The left-looking method: each panel in turn takes the updates of the earlier ones that reach it.
class Factorizer
{
public:
  Factorizer(PanelFactorization &result, const SparseMatrix &k, const SparseMatrix &c)
      : f(result),
        k(k),
        c(c),
        n_positions(f.border + round_up(c.n_rows(), w)),
        unknown_at(places_in(f.positions, f.border)),
        place(std::size_t{n_together} * n_positions, 0),
        first_source(n_positions / w, no_index),
        next_source(first_source),
        cursor(first_source)
  {
  }

  /// Row i is in the columns on the paths from its entries up the elimination tree.
  void find_rows(const std::vector<unsigned> &parent)
  {
    // For each column, its first ancestor in a later panel.
    std::vector<unsigned> exit(f.border, no_index);
    for (unsigned j = f.border; j-- > 0;)
      if (unknown_at[j] != no_index && parent[unknown_at[j]] != no_index)
      {
        const unsigned above = f.positions[parent[unknown_at[j]]];
        exit[j] = above / w > j / w ? above : exit[above];
      }

    std::vector<unsigned> panels;
    std::vector<unsigned> rows;
    std::vector<unsigned> column_seen(f.border, no_index);
    std::vector<unsigned> panel_seen(f.border / w, no_index);
    for (unsigned i = 0; i < n_positions; ++i)
    {
      panels.push_back(i / w);
      const unsigned end = std::min(i / w * w, f.border);
      for_entries(i,
                  [&](unsigned j, double)
                  {
                    for (; j < end && std::exchange(column_seen[j], i) != i; j = exit[j])
                      if (std::exchange(panel_seen[j / w], i) != i)
                        panels.push_back(j / w);
                  });
      for (unsigned p = f.border / w; p < i / w; ++p)
        panels.push_back(p);
      if (panels.size() >= UINT_MAX / 2)
        throw Error(Status::other, "A sparse Cholesky factor is too large for one rank. Use a "
                                   "split bath, or more ranks.");
      rows.resize(panels.size(), i);
    }
    IndexLists lists = IndexLists::places_of(panels, n_positions / w);
    f.start = std::move(lists.start);
    f.rows = pick(rows, lists.items);
  }

  /// Row by row, since that is how each panel's rows follow each other.
  void fill_in_matrix()
  {
    f.values.assign(f.rows.size() * w, 0.);
    std::vector<unsigned> at(f.start.begin(), f.start.end() - 1);
    for (unsigned i = 0; i < n_positions; ++i)
      for_entries(i,
                  [&](const unsigned j, const double value)
                  {
                    if (j > i)
                      return;
                    while (f.rows[at[j / w]] != i)
                      ++at[j / w];
                    row(at[j / w])[j % w] = value;
                  });
  }

  void factorize(const bool reinforce_weak_pivots)
  {
    for (unsigned p = 0; p < n_positions / w; ++p)
    {
      take_updates(p);
      if (p >= f.border / w)
        continue;

      // The diagonal block gives way to the inverse of its factor.
      const Block inverse = invert_factor(p, diagonals[p % n_together], reinforce_weak_pivots);
      std::copy_n(inverse[0].data(), w * w, row(f.start[p]));
      kernels().times_block(n_below(p), transposed(inverse)[0].data(), row(f.start[p] + w));
      pass_on(p, f.start[p] + w);
    }
  }

  /// Turns L Lᵀ into the form with D⁻¹, and takes the border's own panels out.
  void finish()
  {
    const unsigned n_panels = f.border / w;
    for (unsigned p = 0; p < n_panels; ++p)
    {
      Block minus_inverse;
      for (unsigned i = 0; i < w; ++i)
        for (unsigned j = 0; j < w; ++j)
          minus_inverse[i][j] = -row(f.start[p] + i)[j];
      std::copy_n(transposed(minus_inverse)[0].data(), w * w, row(f.start[p]));
      kernels().times_block(w + n_below(p), minus_inverse[0].data(), row(f.start[p]));
    }

    f.gram = DenseMatrix(c.n_rows(), c.n_rows());
    for (unsigned j = 0; j < c.n_rows(); ++j)
      for (unsigned i = j; i < c.n_rows(); ++i)
        f.gram(i, j) = f.gram(j, i) = -row(f.start[n_panels + j / w] + i - j / w * w)[j % w];
    f.start.resize(n_panels + 1);
  }

private:
  double *row(const std::size_t number) { return f.values.data() + number * w; }
  unsigned n_below(const unsigned p) const { return f.start[p + 1] - f.start[p] - w; }

  /// Calls visit(position, value) for the row at position @p i. Gaps have a row of the identity.
  template <typename Visitor>
  void for_entries(const unsigned i, const Visitor &visit) const
  {
    const SparseMatrix &matrix = i < f.border ? k : c;
    if (const unsigned r = i < f.border ? unknown_at[i] : i - f.border; r < matrix.n_rows())
      for (unsigned e = matrix.row_start[r]; e < matrix.row_start[r + 1]; ++e)
        visit(f.positions[matrix.columns[e]], matrix.values[e]);
    else if (i < f.border)
      visit(i, 1.);
  }

  /// Lets panel @p source wait for the panel of its row @p next.
  void pass_on(const unsigned source, const unsigned next)
  {
    cursor[source] = next;
    if (next < f.start[source + 1])
      next_source[source] = std::exchange(first_source[f.rows[next] / w], source);
  }

  unsigned *places_in_panel(const unsigned p)
  {
    return &place[std::size_t{p % n_together} * n_positions];
  }

  void open_panel(const unsigned p)
  {
    // A source's row that this panel lacks has an update of zero, which goes to the first row.
    unsigned *own = places_in_panel(p);
    for (unsigned r = f.start[p]; r < f.start[p + 1]; ++r)
      own[f.rows[r]] = r - f.start[p];
    for (unsigned j = 0; j < w; ++j)
      diagonals[p % n_together][j] = row(f.start[p] + j)[j];
  }

  /// Each source also updates the next few panels, while it is in the cache.
  void take_updates(const unsigned p)
  {
    const unsigned end = std::min(round_up(p + 1, n_together), n_positions / w);
    for (unsigned next = p; p % n_together == 0 && next < end; ++next)
      open_panel(next);
    for (unsigned source = first_source[p]; source != no_index;)
    {
      unsigned first = cursor[source];
      for (const unsigned last = f.start[source + 1]; first < last && f.rows[first] / w < end;)
      {
        const unsigned target = f.rows[first] / w;
        first += kernels().update_panel(last - first, &f.rows[first], row(first),
                                        places_in_panel(target), row(f.start[target]));
      }
      const unsigned done = std::exchange(source, next_source[source]);
      pass_on(done, first);
    }
    unsigned *own = places_in_panel(p);
    for (unsigned r = f.start[p]; r < f.start[p + 1]; ++r)
      own[f.rows[r]] = 0;
  }

  /// L⁻¹ for the diagonal block L Lᵀ of a panel. @p diagonal is that of K.
  Block invert_factor(const unsigned p, const std::array<double, w> &diagonal, const bool reinforce)
  {
    Block block;
    std::copy_n(row(f.start[p]), w * w, block[0].data());
    Block inverse{};
    for (unsigned j = 0; j < w; ++j)
      inverse[j][j] = 1;
    for (unsigned j = 0; j < w; ++j)
    {
      double pivot = block[j][j];
      // Thin overlaps of faces of high degree give traces that are almost linearly dependent.
      if (reinforce && std::abs(pivot) < 1e-8 * diagonal[j])
        pivot = 1e-5 * diagonal[j];
      if (!(pivot > 0 && std::isfinite(pivot)))
        throw NumericalError("A subdomain's matrix is not positive definite. Check the "
                             "coefficients and the mesh.");
      const double scale = 1 / std::sqrt(pivot);
      std::array<double, w> column{};
      for (unsigned i = j + 1; i < w; ++i)
        column[i] = scale * block[i][j];
      for (double &entry : inverse[j])
        entry *= scale;
      for (unsigned i = j + 1; i < w; ++i)
        for (unsigned l = 0; l < w; ++l)
        {
          block[i][l] -= column[i] * column[l];
          inverse[i][l] -= column[i] * inverse[j][l];
        }
    }
    return inverse;
  }

  PanelFactorization &f;
  const SparseMatrix &k;
  const SparseMatrix &c;
  unsigned n_positions;
  std::vector<unsigned> unknown_at;

  // For each of the panels that take updates together.
  static constexpr unsigned n_together = 4;
  std::vector<unsigned> place;                               ///< Of each position among its rows.
  std::array<std::array<double, w>, n_together> diagonals{}; ///< Of K.

  // For each panel, a list of the earlier ones whose next row, at their cursor, lies in it.
  std::vector<unsigned> first_source;
  std::vector<unsigned> next_source;
  std::vector<unsigned> cursor;
};
} // namespace

PanelFactorization::PanelFactorization(const SparseMatrix &k, const SparseMatrix &c,
                                       const std::vector<char> &is_used,
                                       const bool reinforce_weak_pivots)
    : positions(k.n_rows())
{
  const EliminationOrder order(k, is_used);
  first_kept = round_up(order.n_unreached, w);
  border = first_kept + round_up(k.n_rows() - order.n_unreached, w);
  for (unsigned j = 0; j < k.n_rows(); ++j)
    positions[order.unknowns[j]] = j < order.n_unreached ? j : first_kept + j - order.n_unreached;

  Factorizer factorizer(*this, k, c);
  factorizer.find_rows(order.parent);
  factorizer.fill_in_matrix();
  factorizer.factorize(reinforce_weak_pivots);
  factorizer.finish();
}

DenseMatrix PanelFactorization::border_solutions(const std::vector<unsigned> &wanted) const
{
  const BlockKernels<double> &lanes = block_kernels<double>(all_lanes);
  const std::size_t width = lanes.width;
  DenseMatrix solutions(wanted.size(), gram.n_rows);
  const std::vector<unsigned> places = pick(positions, wanted);
  AlignedVector<double> work;
  for (unsigned first = 0; first < gram.n_rows; first += width)
  {
    const unsigned n_lanes = std::min<unsigned>(width, gram.n_rows - first);
    work.assign((border + gram.n_rows) * width, 0.);
    for (unsigned l = 0; l < n_lanes; ++l)
      work[(border + first + l) * width + l] = -1;
    lanes.gather_product({border / w, start.data(), rows.data(), values.data()}, work.data(),
                         work.data());
    for (unsigned l = 0; l < n_lanes; ++l)
      for (unsigned i = 0; i < places.size(); ++i)
        solutions(i, first + l) = work[places[i] * width + l];
  }
  return solutions;
}
} // namespace emi
