// Counts the library's collective calls, through MPI's profiling interface.

#include "support/run.h"

namespace
{
unsigned n_calls = 0;
}

int MPI_Allreduce(const void *in, void *out, int count, MPI_Datatype type, MPI_Op operation,
                  MPI_Comm comm)
{
  ++n_calls;
  return PMPI_Allreduce(in, out, count, type, operation, comm);
}

int MPI_Barrier(MPI_Comm comm)
{
  ++n_calls;
  return PMPI_Barrier(comm);
}

int MPI_Bcast(void *data, int count, MPI_Datatype type, int root, MPI_Comm comm)
{
  ++n_calls;
  return PMPI_Bcast(data, count, type, root, comm);
}

namespace emi::test
{
namespace
{
// The difference of two runs leaves the set-up out, but not the rest of a step.
TEST(ParallelCollectives, AreAtMostFourAnIteration)
{
#ifdef DEBUG
  GTEST_SKIP() << "The preconditioner's Asserts make collective calls of their own.";
#endif
  if (mpi::size(MPI_COMM_WORLD) == 1)
    GTEST_SKIP() << "One rank makes none.";
  for (const std::string solver : {"direct", "bddc"})
  {
    std::array<double, 2> calls{};
    std::array<double, 2> iterations{};
    for (const unsigned k : {0, 1})
    {
      n_calls = 0;
      const Result result = run(
          example("block"), {"Tissue/Embedded lattice/Cells=6,4,4", "Solver/History=0",
                             "Solver/BDDC/Coarse solver=" + solver, "Output/Probes=A: 150, 30, 30",
                             k == 0 ? "Time/End=0.02" : "Time/End=0.1"});
      calls[k] = n_calls;
      iterations[k] = result["steps"] * result["iterations/mean"];
    }
    const double per_iteration = (calls[1] - calls[0]) / (iterations[1] - iterations[0]);
    EXPECT_GE(per_iteration, 3) << solver;
    EXPECT_LE(per_iteration, 4) << solver;
  }
}
} // namespace
} // namespace emi::test
