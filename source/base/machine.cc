#include "base/machine.h"

#include "base/mpi.h"

#include <algorithm>
#include <fstream>
#include <limits>
#include <malloc.h>
#include <string>
#include <sys/resource.h>
#include <unistd.h>

#ifdef __SSE2__
#include <xmmintrin.h>
#endif

extern "C"
{
  void openblas_set_num_threads(int n);
  int openblas_get_num_threads();
  void omp_set_max_active_levels(int n);
  int omp_get_max_active_levels();
}

namespace emi
{
namespace
{
/// A size from the kernel's account of this process, in bytes.
double process_size(const std::string &name)
{
  std::ifstream status("/proc/self/status");
  double kibibytes = 0;
  for (std::string word; status >> word;)
    if (word == name + ":")
      status >> kibibytes;
  return 1024 * kibibytes;
}
} // namespace

double peak_memory()
{
  // getrusage() would count what the parent held before it started this program.
  return process_size("VmHWM");
}

double present_memory()
{
  const double resident = process_size("VmRSS");
#if defined(__GLIBC__) && (__GLIBC__ > 2 || __GLIBC_MINOR__ >= 33)
  // It is empty if another allocator has taken over.
  if (const struct mallinfo2 heap = mallinfo2(); heap.uordblks > 0)
    return std::min(resident, resident - process_size("RssAnon") +
                                  static_cast<double>(heap.uordblks + heap.hblkhd));
#endif
  return resident;
}

double control_group_limit(const std::string &root)
{
  double limit = std::numeric_limits<double>::infinity();
  // A limit on any enclosing group binds too, and Slurm sets it on the job, above the task.
  const auto follow = [&](const char *mount, std::string group, const char *file)
  {
    for (group += "/"; !group.empty();)
    {
      group.erase(group.rfind('/'));
      if (double bytes = 0; std::ifstream(concatenate(root, mount, group, "/", file)) >> bytes)
        limit = std::min(limit, bytes);
    }
  };
  // Each line is NUMBER:CONTROLLERS:GROUP, with no controllers in version 2.
  std::string unified;
  std::string of_memory;
  std::ifstream list(root + "/proc/self/cgroup");
  for (std::string line; std::getline(list, line);)
  {
    const std::size_t first = line.find(':');
    const std::size_t second = line.find(":/", first + 1);
    if (second == std::string::npos)
      continue;
    const std::string controllers = "," + line.substr(first + 1, second - first - 1) + ",";
    if (controllers == ",,")
      unified = line.substr(second + 1);
    else if (controllers.find(",memory,") != std::string::npos)
      of_memory = line.substr(second + 1);
  }
  follow("/sys/fs/cgroup", unified, "memory.max");
  follow("/sys/fs/cgroup/memory", of_memory, "memory.limit_in_bytes");
  return limit;
}

namespace
{
/// Of this machine's memory; see MemoryShare.
double own_share = 1;

int n_ranks_on_this_machine(MPI_Comm comm)
{
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  const int n = mpi::size(machine);
  MPI_Comm_free(&machine);
  return n;
}

/// What the processes of this run on this machine have together.
double shared_memory_limit()
{
  static const double limit =
      std::min(control_group_limit(""), static_cast<double>(sysconf(_SC_PHYS_PAGES)) *
                                            static_cast<double>(sysconf(_SC_PAGE_SIZE)));
  return own_share * limit;
}

double address_space_limit()
{
  rlimit address_space{RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(RLIMIT_AS, &address_space);
  return static_cast<double>(address_space.rlim_cur);
}
} // namespace

double memory_limit()
{
  return std::min(shared_memory_limit(), address_space_limit());
}

double total_memory(MPI_Comm comm)
{
  return mpi::sum(
      comm, std::min(shared_memory_limit() / n_ranks_on_this_machine(comm), address_space_limit()));
}

MemoryShare::MemoryShare(const double share) : earlier(own_share)
{
  own_share *= share;
}

MemoryShare::MemoryShare(MPI_Comm all, MPI_Comm team)
    : MemoryShare(1. / n_ranks_on_this_machine(all))
{
  own_share *= n_ranks_on_this_machine(team);
}

MemoryShare::~MemoryShare()
{
  own_share = earlier;
}

Error out_of_memory()
{
  return {
      Status::other,
      "The memory ran out. Use a smaller tissue or more machines; --validate gives an estimate."};
}

Threads use_threads(const Threads &threads)
{
  const Threads before{openblas_get_num_threads(), omp_get_max_active_levels()};
  openblas_set_num_threads(threads.of_blas);
  omp_set_max_active_levels(threads.openmp_levels);
  return before;
}

#ifdef __SSE2__
FlushDenormals::FlushDenormals() : saved_mode(_mm_getcsr())
{
  constexpr unsigned flush_results_and_operands = 0x8040;
  _mm_setcsr(saved_mode | flush_results_and_operands);
}

FlushDenormals::~FlushDenormals()
{
  _mm_setcsr(saved_mode);
}
#else
FlushDenormals::FlushDenormals() = default;
FlushDenormals::~FlushDenormals() = default;
#endif
} // namespace emi
