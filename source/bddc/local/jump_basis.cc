#include "bddc/local/jump_basis.h"

#include "algebra/sparse_tools.h"
#include "base/assertions.h"

#include <cmath>

namespace emi::bddc
{
namespace
{
constexpr double rounding = 1e-13;

/// Adds row @p i of A T.
void add_row(RowBuilder &target, const SparseMatrix &a, const unsigned i,
             const std::vector<unsigned> &twin)
{
  for (unsigned k = a.row_start[i]; k < a.row_start[i + 1]; ++k)
  {
    target.add(a.columns[k], a.values[k]);
    if (twin[a.columns[k]] != no_index)
      target.add(twin[a.columns[k]], a.values[k]);
  }
}
} // namespace

std::vector<unsigned> find_twins(const SparseMatrix &k, const std::vector<unsigned> &candidates)
{
  const std::vector<double> diagonal = k.diagonal();
  const std::vector<unsigned> place = places_in(candidates, k.n_rows());
  std::vector<unsigned> twin(k.n_rows(), no_index);
  std::vector<char> is_twin(k.n_rows(), 0);
  // Each copy takes its diagonal from its twin's, which must keep some to be a pivot.
  std::vector<double> left = diagonal;
  for (const unsigned i : candidates)
    for (unsigned e = k.row_start[i]; e < k.row_start[i + 1] && is_twin[i] == 0; ++e)
      if (const unsigned j = k.columns[e];
          place[j] != no_index && twin[j] == no_index &&
          left[j] - diagonal[i] > 100 * rounding * diagonal[j] &&
          std::abs(k.values[e] + diagonal[i]) <= rounding * diagonal[i])
      {
        twin[i] = j;
        is_twin[j] = 1;
        left[j] -= diagonal[i];
        break;
      }
  return twin;
}

JumpBasis::JumpBasis(const SparseMatrix &k, const std::vector<unsigned> &candidates)
{
  twin = find_twins(k, candidates);
  Assert(std::all_of(twin.begin(), twin.end(),
                     [&](const unsigned j) { return j == no_index || twin[j] == no_index; }),
         ExcMessage("No twin may have a twin itself."));

  matrix = transform(k);
}

SparseMatrix JumpBasis::transform(const SparseMatrix &a) const
{
  const IndexLists copies = IndexLists::places_of(twin, a.n_rows());
  const std::vector<double> diagonal = a.diagonal();
  RowBuilder rows(a.n_columns, a.values.size());
  for (unsigned i = 0; i < a.n_rows(); ++i)
  {
    add_row(rows, a, i, twin);
    for (const unsigned copy : copies[i])
      add_row(rows, a, copy, twin);
    // What cancelled is dropped, and with it the zeros that elements such as cubes produce.
    rows.close_row([&](const unsigned j, const double value)
                   { return std::abs(value) > rounding * std::min(diagonal[i], diagonal[j]); });
  }
  return rows.take();
}

SparseMatrix JumpBasis::transform_rows(const SparseMatrix &rows) const
{
  RowBuilder result(rows.n_columns, 2 * rows.values.size());
  for (unsigned i = 0; i < rows.n_rows(); ++i)
  {
    add_row(result, rows, i, twin);
    result.close_row();
  }
  return result.take();
}

std::vector<IndexPair> JumpBasis::pairs(const std::vector<unsigned> &position) const
{
  std::vector<IndexPair> list;
  for (unsigned i = 0; i < twin.size(); ++i)
    if (twin[i] != no_index)
      list.push_back({position[i], position[twin[i]]});
  return list;
}
} // namespace emi::bddc
