#include "program/program.h"

#include "base/communicators.h"
#include "base/machine.h"
#include "base/mpi.h"

#include <deal.II/base/mpi.h>

#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <malloc.h>
#include <optional>
#include <sys/mman.h>
#include <sys/resource.h>
#include <thread>
#include <unistd.h>

namespace emi
{
namespace
{
/// One of these is set when mpirun or srun has started the program.
constexpr std::array launcher_variables{"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "PMI_FD"};

#ifdef OMPI_MAJOR_VERSION
constexpr bool mpi_needs_a_directory = OMPI_MAJOR_VERSION >= 5;
#else
constexpr bool mpi_needs_a_directory = false;
#endif

/**
 * Keeps a run without a launcher out of the temporary directory that Open MPI's runs share. In
 * version 4 the first to end removes that directory, and in version 5 each leaves a folder in it.
 */
class SerialScratch
{
public:
  SerialScratch()
  {
    if (std::any_of(launcher_variables.begin(), launcher_variables.end(),
                    [](const char *name) { return std::getenv(name) != nullptr; }))
      return;
    setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
    // One process needs no file for shared memory either.
    setenv("OMPI_MCA_btl", "self", 0);
    if (const char *value = std::getenv("TMPDIR"))
      users_choice = value;
    std::string name = users_choice.value_or("/tmp") + "/emi-XXXXXX";
    if (!mpi_needs_a_directory || mkdtemp(name.data()) == nullptr)
      return;
    path = name;
    setenv("TMPDIR", path.c_str(), 1);
  }

  SerialScratch(const SerialScratch &) = delete;
  SerialScratch &operator=(const SerialScratch &) = delete;

  ~SerialScratch()
  {
    if (std::error_code ignored; !path.empty())
      std::filesystem::remove_all(path, ignored);
  }

  /// Once MPI has started.
  void restore_environment() const
  {
    if (!path.empty())
      users_choice ? setenv("TMPDIR", users_choice->c_str(), 1) : unsetenv("TMPDIR");
  }

private:
  std::optional<std::string> users_choice;
  std::filesystem::path path;
};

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

Error as_error(const std::exception &exception)
{
  if (const auto *error = dynamic_cast<const Error *>(&exception))
    return *error;
  if (dynamic_cast<const std::bad_alloc *>(&exception) != nullptr)
    return out_of_memory();
  if (const auto *from_library = dynamic_cast<const dealii::ExceptionBase *>(&exception))
  {
    std::ostringstream text;
    from_library->print_info(text);
    return {Status::other, "deal.II failed: " + text.str()};
  }
  return {Status::other, exception.what()};
}

int run_program(const std::function<Status()> &body)
{
  // Run alone, Open MPI would otherwise start a daemon that only dynamic processes need.
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  SerialScratch scratch;
  // We use no shared file pointers, but Open MPI needs one of their components. The others make
  // side files for each rank at every write. This one keeps to local memory, and stands down on
  // several nodes. A kill leaves its lock behind, but no later write has the same name.
  setenv("OMPI_MCA_sharedfp", "sm", 0);
  // Past a limit on file sizes, a write should fail with a message.
  std::signal(SIGXFSZ, SIG_IGN);

  // PETSc, which deal.II starts too, would act on our options.
  int argc = 1;
  std::string name = "emi";
  std::array<char *, 2> arguments{name.data(), nullptr};
  char **argv = arguments.data();
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  scratch.restore_environment();
  use_one_thread();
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
