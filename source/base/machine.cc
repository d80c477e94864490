#include "base/machine.h"

#include "base/mpi.h"

#include <algorithm>
#include <fstream>
#include <string>
#include <sys/resource.h>
#include <unistd.h>

#ifdef __SSE2__
#include <xmmintrin.h>
#endif

extern "C"
{
  void openblas_set_num_threads(int n);
  void omp_set_max_active_levels(int n);
}

namespace emi
{
double peak_memory()
{
  // getrusage() would count what the parent held before it started this program.
  std::ifstream status("/proc/self/status");
  double kibibytes = 0;
  for (std::string word; status >> word;)
    if (word == "VmHWM:")
      status >> kibibytes;
  return 1024 * kibibytes;
}

double memory_limit()
{
  double limit =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGE_SIZE));
  for (const char *file :
       {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"})
    if (double bytes = 0; std::ifstream(file) >> bytes)
      limit = std::min(limit, bytes);
  if (rlimit address_space{}; getrlimit(RLIMIT_AS, &address_space) == 0)
    limit = std::min(limit, static_cast<double>(address_space.rlim_cur));
  return limit;
}

double total_memory(MPI_Comm comm)
{
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  const int n_sharing = mpi::size(machine);
  MPI_Comm_free(&machine);
  return mpi::sum(comm, memory_limit() / n_sharing);
}

void use_one_thread()
{
  openblas_set_num_threads(1);
  // CHOLMOD asks for four threads by number, so only a limit on nesting stops it.
  omp_set_max_active_levels(0);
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
