#include "program/program.h"

#include "base/communicators.h"
#include "base/machine.h"
#include "base/mpi.h"
#include "program/mpi_environment.h"

#include <emi/base/host.h>

#include <deal.II/base/mpi.h>

#include <csignal>
#include <cstdlib>
#include <fstream>
#include <iostream>
#include <malloc.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <thread>
#include <unistd.h>

namespace emi
{
namespace
{
/**
 * Asks for huge pages behind the heap, and keeps freed memory for reuse. The solvers sweep over
 * many arrays, and their set-up frees and takes memory all the time.
 */
void prepare_heap()
{
#ifdef __GLIBC__
  // The reserve is only address space, which costs nothing unless that is limited or accounted.
  int overcommit = 2;
  std::ifstream("/proc/sys/vm/overcommit_memory") >> overcommit;
  if (rlimit limit{};
      overcommit == 2 || getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur != RLIM_INFINITY)
    return;
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, -1);
  const std::size_t page = sysconf(_SC_PAGE_SIZE);
  const std::size_t size = static_cast<std::size_t>(memory_limit() / 2) / page * page;
  if (void *reserve = std::aligned_alloc(page, size))
  {
    madvise(reserve, size, MADV_HUGEPAGE);
    std::free(reserve);
  }
#endif
}

/// @p comm serves nothing else, so that its calls cannot meet those that other ranks are stuck in.
void report(const Error &error, MPI_Comm comm)
{
  const auto print = [&] { std::cerr << concatenate("Error: ", error.what(), "\n") << std::flush; };
  if (mpi::all_ranks_come(comm, 3))
  {
    if (mpi::rank(comm) == 0)
      print();
    return;
  }

  // Of the ranks that failed, the lowest speaks and ends the run.
  int flag = 0;
  std::vector<MPI_Request> notices(mpi::size(comm));
  for (int rank = mpi::rank(comm) + 1; rank < mpi::size(comm); ++rank)
    MPI_Isend(nullptr, 0, MPI_BYTE, rank, 0, comm, &notices[rank]);
  if (mpi::becomes_true(
          [&] { return MPI_Iprobe(MPI_ANY_SOURCE, 0, comm, &flag, MPI_STATUS_IGNORE), flag != 0; },
          1))
    std::this_thread::sleep_for(std::chrono::seconds(30));
  print();
  MPI_Abort(MPI_COMM_WORLD, static_cast<int>(error.status()));
}
} // namespace

int run_program(const std::function<Status()> &body)
{
  const MpiEnvironment environment;
  // Past a limit on file sizes, a write should fail with a message.
  std::signal(SIGXFSZ, SIG_IGN);

  // PETSc, which deal.II starts too, would act on our options.
  int argc = 1;
  std::string name = "emi";
  std::array<char *, 2> arguments{name.data(), nullptr};
  char **argv = arguments.data();
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  environment.restore();
  use_threads({});
  prepare_heap();

  MPI_Comm for_errors = MPI_COMM_NULL;
  MPI_Comm_dup(MPI_COMM_WORLD, &for_errors);
  Status status = Status::done;
  try
  {
    status = body();
  }
  catch (const std::exception &exception)
  {
    const Error error = as_error(exception);
    report(error, for_errors);
    status = error.status();
  }
  MPI_Comm_free(&for_errors);
  return static_cast<int>(status);
}
} // namespace emi
