#include "bddc/local/coarse_projection.h"

#include "algebra/sparse_tools.h"

#include <optional>

namespace emi::bddc
{
namespace
{
/// Zᵀ without its zeros. Nothing if so many entries are left that dense products are faster.
std::optional<SparseMatrix> sparse_transpose(const DenseMatrix &z)
{
  SparseMatrix result;
  result.n_columns = z.n_rows;
  for (unsigned j = 0; j < z.n_columns && result.values.size() <= z.values.size() / 6; ++j)
  {
    for (unsigned i = 0; i < z.n_rows; ++i)
      if (z(i, j) != 0)
      {
        result.columns.push_back(i);
        result.values.push_back(z(i, j));
      }
    result.row_start.push_back(result.values.size());
  }
  return result.n_rows() == z.n_columns ? std::optional(std::move(result)) : std::nullopt;
}

DenseMatrix sparse_gram(const SparseMatrix &z_transposed, const SparseMatrix &a)
{
  DenseMatrix gram(z_transposed.n_rows(), z_transposed.n_rows());
  (z_transposed * a * transposed(z_transposed))
      .for_each([&](const unsigned i, const unsigned j, const double value)
                { gram(j, i) = value; });
  return gram;
}

DenseMatrix dense_gram(const DenseMatrix &z, const SparseMatrix &a)
{
  DenseMatrix product(z.n_rows, z.n_columns);
  for (unsigned j = 0; j < z.n_columns; ++j)
    for (unsigned i = 0; i < z.n_rows; ++i)
      product(i, j) = a.row_times(i, &z.values[std::size_t{j} * z.n_rows]);
  return z.transposed() * product;
}
} // namespace

CoarseProjection::CoarseProjection(const JumpBasis &basis,
                                   const std::vector<const SparseMatrix *> &matrices)
{
  std::vector<char> is_used(basis.twin.size(), 0);
  for (const SparseMatrix *matrix : matrices)
    for (const unsigned column : on_rows.emplace_back(basis.transform(*matrix)).columns)
      is_used[column] = 1;
  for (unsigned i = 0; i < is_used.size(); ++i)
    if (is_used[i] != 0)
      used_rows.push_back(i);
  for (SparseMatrix &matrix : on_rows)
    matrix = submatrix(matrix, used_rows);
}

std::vector<DenseMatrix> CoarseProjection::apply(const DenseMatrix &z, const DenseMatrix &h) const
{
  std::vector<DenseMatrix> results(on_rows.size(), {h.n_columns, h.n_columns});
  if (used_rows.empty() || h.n_columns == 0)
    return results;
  const std::optional<SparseMatrix> sparse = sparse_transpose(z);
  for (std::size_t k = 0; k < on_rows.size(); ++k)
    results[k] = h.transposed() *
                 ((sparse ? sparse_gram(*sparse, on_rows[k]) : dense_gram(z, on_rows[k])) * h);
  return results;
}
} // namespace emi::bddc
