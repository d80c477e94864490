#include "algebra/kernels/matrix_blocks.h"

#include "algebra/sparse_tools.h"
#include "base/mpi.h"

#include <emi/base/error.h>

#include <deal.II/lac/trilinos_sparsity_pattern.h>

namespace emi
{
namespace
{
using Index = dealii::types::global_dof_index;

/// Calls visit(row, columns, values) for the rows of all blocks.
template <typename Visitor>
void for_each_row(const std::vector<MatrixBlock> &blocks, const Visitor &visit)
{
  std::vector<Index> columns;
  std::vector<double> values;
  for (const auto &[matrix, factor, row_names, column_names] : blocks)
    for (unsigned i = 0; i < matrix->n_rows(); ++i)
    {
      columns.clear();
      values.clear();
      for (unsigned k = matrix->row_start[i]; k < matrix->row_start[i + 1]; ++k)
        if (const GlobalIndex column = column_names[matrix->columns[k]]; column != no_unknown)
        {
          columns.push_back(static_cast<Index>(column));
          values.push_back(factor * matrix->values[k]);
        }
      if (row_names[i] != no_unknown && !columns.empty())
        visit(static_cast<Index>(row_names[i]), columns, values);
    }
}

void check(const LocalProblem &problem, const GlobalIndex n_rows)
{
  const std::size_t n = problem.indices.size();
  if (!problem.matrix || problem.matrix->n_rows() != n || problem.matrix->n_columns != n)
    throw InputError("A local problem has ", n, " indices, but no square matrix of that size.");
  for (const GlobalIndex index : problem.indices)
    if (index >= n_rows)
      throw InputError("A local problem names the unknown ", index, ", but the matrix has only ",
                       n_rows, " rows.");
}
} // namespace

void assemble_blocks(const std::vector<MatrixBlock> &blocks, const dealii::IndexSet &owned_rows,
                     const dealii::IndexSet &owned_columns, MPI_Comm comm,
                     dealii::TrilinosWrappers::SparseMatrix &matrix)
{
  dealii::TrilinosWrappers::SparsityPattern pattern(owned_rows, owned_columns, comm);
  for_each_row(blocks, [&](const Index row, const std::vector<Index> &columns, const auto &)
               { pattern.add_entries(row, columns.begin(), columns.end()); });
  pattern.compress();
  matrix.reinit(pattern);
  for_each_row(blocks, [&](const Index row, const auto &columns, const auto &values)
               { matrix.add(row, columns, values); });
  matrix.compress(dealii::VectorOperation::add);
}

void assemble(const std::vector<LocalProblem> &problems, const dealii::IndexSet &locally_owned,
              MPI_Comm communicator, dealii::TrilinosWrappers::SparseMatrix &matrix)
{
  std::vector<MatrixBlock> blocks;
  mpi::collectively(
      communicator,
      [&]
      {
        for (const LocalProblem &problem : problems)
        {
          check(problem, locally_owned.size());
          blocks.push_back({problem.matrix.get(), 1, problem.indices, problem.indices});
        }
      });
  assemble_blocks(blocks, locally_owned, locally_owned, communicator, matrix);
}
} // namespace emi
