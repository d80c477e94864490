#include "support/tissues.h"

#include <emi/base/assembly.h>
#include <emi/bddc/precondition_bddc.h>

#include <deal.II/lac/solver_cg.h>

namespace emi::test
{
namespace
{
using VectorType = PreconditionBDDC::VectorType;

TEST(ParallelSolverCG, TakesBddcOnTheWholeMatrixAndOnTheInterface)
{
  std::pair<GlobalIndex, GlobalIndex> range;
  const std::vector<LocalProblem> problems = local_problems("", small_tissue(3, true), &range);
  const GlobalIndex n = mpi::max(MPI_COMM_WORLD, range.second);

  // The rows are dealt out with no regard to the subdomains.
  const dealii::IndexSet owned =
      dealii::Utilities::MPI::create_evenly_distributed_partitioning(MPI_COMM_WORLD, n);
  dealii::TrilinosWrappers::SparseMatrix matrix;
  assemble(problems, owned, MPI_COMM_WORLD, matrix);

  VectorType exact(owned, MPI_COMM_WORLD);
  for (const auto i : owned)
    exact[i] = std::sin(i);
  exact.compress(dealii::VectorOperation::insert);
  VectorType rhs(owned, MPI_COMM_WORLD);
  matrix.vmult(rhs, exact);
  const auto error_in = [&](VectorType u)
  {
    u -= exact;
    u.add(-u.mean_value());
    return u.linfty_norm();
  };

  PreconditionBDDC bddc;
  bddc.initialize(problems, owned, MPI_COMM_WORLD, {3});
  dealii::SolverControl control(25, 1e-11 * rhs.l2_norm());
  dealii::SolverCG<VectorType> cg(control);
  VectorType u(owned, MPI_COMM_WORLD);
  cg.solve(matrix, u, rhs, bddc);
  EXPECT_LT(error_in(u), 1e-7);

  VectorType x = bddc.interface_vector();
  cg.solve(bddc.schur_complement(), x, bddc.condense(rhs), bddc.interface_preconditioner());
  u = 0;
  bddc.extend(u, x, rhs);
  EXPECT_LT(error_in(u), 1e-7);
  EXPECT_LT(x.size(), n);
  EXPECT_THAT(bddc.n_coarse_dofs(), AllOf(testing::Gt(0U), testing::Lt(x.size() / 4)));
  EXPECT_STREQ(bddc.trilinos_operator().Label(), "BDDC");
}

TEST(ParallelSolverCG, RefusesProblemsThatDoNotFit)
{
  const auto message =
      [](const std::vector<SparseMatrix::Entry> &entries, const std::vector<GlobalIndex> &indices)
  {
    std::vector<LocalProblem> problems;
    if (mpi::rank(MPI_COMM_WORLD) + 1 == mpi::size(MPI_COMM_WORLD))
      problems.push_back({std::make_shared<SparseMatrix>(2, 2, entries), indices, {}});
    const dealii::IndexSet owned =
        dealii::Utilities::MPI::create_evenly_distributed_partitioning(MPI_COMM_WORLD, 2);
    return error_of([&] { PreconditionBDDC().initialize(problems, owned, MPI_COMM_WORLD); });
  };
  EXPECT_THAT(message({{0, 0, 1}, {1, 1, 1}}, {0}), HasSubstr("another size"));
  EXPECT_THAT(message({{0, 0, 1}}, {0, 1}), HasSubstr("must be positive"));
  EXPECT_THAT(message({{0, 0, 1}, {1, 1, 1}, {0, 1, 0.5}}, {0, 1}), HasSubstr("not symmetric"));
  EXPECT_THAT(message({{0, 0, 1}, {1, 1, 1}}, {0, 5}), HasSubstr("The vectors have 2 rows"));
}
} // namespace
} // namespace emi::test
