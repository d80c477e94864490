#pragma once

#include <emi/base/assembly.h>

namespace emi
{
/// A summand of a distributed matrix. Rows and columns with the index no_unknown are left out.
struct MatrixBlock
{
  const SparseMatrix *matrix;
  double factor;
  std::vector<GlobalIndex> rows;
  std::vector<GlobalIndex> columns;
};

/// Sets @p matrix to the sum of the blocks of all ranks. Collective.
void assemble_blocks(const std::vector<MatrixBlock> &blocks, const dealii::IndexSet &owned_rows,
                     const dealii::IndexSet &owned_columns, MPI_Comm comm,
                     dealii::TrilinosWrappers::SparseMatrix &matrix);
} // namespace emi
