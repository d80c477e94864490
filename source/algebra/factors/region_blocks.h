#pragma once

#include "algebra/dense_matrix.h"
#include "algebra/distributed/unassembled_system.h"
#include "algebra/distributed/vector.h"

namespace emi
{
/**
 * The small dense blocks on the diagonal of K + shift · M that belong to one region each: the fine
 * level of a two-level preconditioner.
 *
 * A part whose first unknown lies in a region other than 0 gives a block, of all its unknowns in
 * that region. Other parts may add to the block's diagonal only. Equal blocks share their matrices.
 */
class RegionBlocks
{
public:
  /// The diagonals are those of K and M, summed over all ranks. Throws InputError for a large
  /// block.
  RegionBlocks(const UnassembledSystem &system, const Vector &diagonal,
               const Vector &mass_diagonal);

  /// For each kind of block, its inverse on what is orthogonal in energy to the constant.
  using Inverses = std::vector<double>;

  Inverses invert(double shift) const;

  /// Adds this rank's summand of the blocks' solutions to @p correction.
  void add_solutions(const Inverses &inverses, Vector &correction, const Vector &residual) const;

private:
  struct Kind
  {
    std::shared_ptr<const DenseMatrix> matrix;
    std::shared_ptr<const DenseMatrix> mass;
    std::size_t first; ///< In the Inverses.
  };

  std::vector<Kind> kinds;
  std::size_t n_values = 0;
  std::vector<BlockShape> blocks;
  std::vector<unsigned> positions; ///< Block by block.
};
} // namespace emi
