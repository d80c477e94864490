#pragma once

#include <emi/base/local_problem.h>

#include <deal.II/base/index_set.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>

namespace emi
{
/**
 * Sets @p matrix to the sum of the local problems of all ranks, with this rank's rows in
 * @p locally_owned. Throws InputError for indices that do not fit. Collective.
 */
void assemble(const std::vector<LocalProblem> &problems, const dealii::IndexSet &locally_owned,
              MPI_Comm communicator, dealii::TrilinosWrappers::SparseMatrix &matrix);
} // namespace emi
