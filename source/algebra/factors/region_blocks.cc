#include "algebra/factors/region_blocks.h"

#include "algebra/kernels/panel_matrix.h"
#include "algebra/matrix_pool.h"
#include "base/indices.h"

#include <emi/base/error.h>

namespace emi
{
namespace
{
/// Some rows and columns of a part's matrix, which may be null, with another diagonal.
DenseMatrix block_of(const SparseMatrix *matrix, const std::vector<unsigned> &rows,
                     const unsigned *positions, const Vector &diagonal)
{
  const unsigned n = rows.size();
  DenseMatrix block(n, n);
  if (matrix != nullptr)
  {
    const std::vector<unsigned> place = places_in(rows, matrix->n_rows());
    for (unsigned i = 0; i < n; ++i)
      for (unsigned k = matrix->row_start[rows[i]]; k < matrix->row_start[rows[i] + 1]; ++k)
        if (const unsigned j = place[matrix->columns[k]]; j != no_index)
          block(i, j) = matrix->values[k];
  }
  for (unsigned i = 0; i < n; ++i)
    block(i, i) = diagonal[positions[i]];
  return block;
}
} // namespace

RegionBlocks::RegionBlocks(const UnassembledSystem &system, const Vector &diagonal,
                           const Vector &mass_diagonal)
{
  MatrixPool<DenseMatrix> pool;
  std::map<std::pair<const DenseMatrix *, const DenseMatrix *>, std::size_t> first_of_kind;
  for (const UnassembledSystem::Part &part : system.parts())
  {
    std::vector<unsigned> rows;
    for (unsigned i = 0; part.regions[0] != 0 && i < part.regions.size(); ++i)
      if (part.regions[i] == part.regions[0])
        rows.push_back(i);
    if (rows.empty())
      continue;
    if (rows.size() > most_block_rows)
      throw InputError("The method two-level takes at most ", most_block_rows,
                       " unknowns in a cell. It is meant for 'Tissue/Resolution = reduced'.");
    for (const unsigned i : rows)
      positions.push_back(part.positions[i]);
    const unsigned *own = &positions[positions.size() - rows.size()];
    const Kind kind{pool.share(block_of(part.matrix.get(), rows, own, diagonal)),
                    part.mass ? pool.share(block_of(part.mass.get(), rows, own, mass_diagonal))
                              : nullptr,
                    n_values};
    const auto [known, is_new] =
        first_of_kind.try_emplace({kind.matrix.get(), kind.mass.get()}, n_values);
    if (is_new)
    {
      kinds.push_back(kind);
      n_values += rows.size() * round_up(rows.size(), block_row_step);
    }
    blocks.push_back({known->second, static_cast<unsigned>(rows.size())});
  }
}

RegionBlocks::Inverses RegionBlocks::invert(const double shift) const
{
  Inverses inverses(n_values, 0.);
  for (const Kind &kind : kinds)
  {
    DenseMatrix matrix = *kind.matrix;
    if (kind.mass)
      matrix.add(shift, *kind.mass);
    const unsigned n = matrix.n_rows;
    const double energy = std::accumulate(matrix.values.begin(), matrix.values.end(), 0.);
    DenseMatrix identity(n, n);
    for (unsigned i = 0; i < n; ++i)
      identity(i, i) = 1;
    const DenseMatrix inverse = solve_positive_definite(std::move(matrix), std::move(identity));
    // The coarse level has the constant. A block of one is a fixed unknown, among its region's.
    const double of_constant = n > 1 ? 1 / energy : 0;
    for (unsigned j = 0; j < n; ++j)
      for (unsigned i = 0; i < n; ++i)
        inverses[kind.first + std::size_t{j} * round_up(n, block_row_step) + i] =
            inverse(i, j) - of_constant;
  }
  return inverses;
}

void RegionBlocks::add_solutions(const Inverses &inverses, Vector &correction,
                                 const Vector &residual) const
{
  kernels().add_block_products({blocks.size(), blocks.data(), positions.data(), inverses.data()},
                               residual.data(), correction.data());
}
} // namespace emi
