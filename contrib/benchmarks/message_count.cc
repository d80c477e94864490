// Preloaded, it counts the messages that a rank starts, through MPI's profiling interface.

#include <mpi.h>

#include <cstdio>

namespace
{
long n_sends = 0;
long n_reductions = 0;
} // namespace

int MPI_Isend(const void *data, int count, MPI_Datatype type, int target, int tag, MPI_Comm comm,
              MPI_Request *request)
{
  ++n_sends;
  return PMPI_Isend(data, count, type, target, tag, comm, request);
}

int MPI_Send(const void *data, int count, MPI_Datatype type, int target, int tag, MPI_Comm comm)
{
  ++n_sends;
  return PMPI_Send(data, count, type, target, tag, comm);
}

int MPI_Allreduce(const void *in, void *out, int count, MPI_Datatype type, MPI_Op operation,
                  MPI_Comm comm)
{
  ++n_reductions;
  return PMPI_Allreduce(in, out, count, type, operation, comm);
}

int MPI_Finalize()
{
  std::printf("messages %ld %ld\n", n_sends, n_reductions);
  std::fflush(stdout);
  return PMPI_Finalize();
}
