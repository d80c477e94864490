#pragma once

#include <emi/base/error.h>

#include <mpi.h>

#include <chrono>

namespace emi
{
/// The most memory that this process has held so far, in bytes.
double peak_memory();

/// The memory that it uses now. What the heap keeps for reuse does not count.
double present_memory();

/// The least memory limit of this process's control groups, in bytes, as the files below @p root
/// say.
double control_group_limit(const std::string &root);

/// The memory of the machine, or the lower limit of this process or its control group, in bytes.
double memory_limit();

/// The memory of all machines that the ranks run on, in bytes. Collective.
double total_memory(MPI_Comm comm);

/// While it lives, the ranks of a team count only their share of each machine's memory as theirs.
class MemoryShare
{
public:
  explicit MemoryShare(double share);

  /// @p team is one of the parts of @p all, which work side by side. Collective.
  MemoryShare(MPI_Comm all, MPI_Comm team);
  MemoryShare(const MemoryShare &) = delete;
  MemoryShare &operator=(const MemoryShare &) = delete;
  ~MemoryShare();

private:
  double earlier;
};

/// What std::bad_alloc becomes for the user.
Error out_of_memory();

/// By default, BLAS and CHOLMOD start no threads: the ranks already fill the cores.
struct Threads
{
  int of_blas = 1;
  int openmp_levels = 0; ///< CHOLMOD asks for four threads by number, so only this limit stops it.
};

/// Returns what was set before.
Threads use_threads(const Threads &threads);

class Stopwatch
{
public:
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start).count(); }

  /// The seconds so far; the watch then starts again.
  double lap()
  {
    const Clock::time_point before = start;
    start = Clock::now();
    return std::chrono::duration<double>(start - before).count();
  }

private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start = Clock::now();
};

/// While it lives, denormal numbers count as zero. Many processors take a slow path for them.
class FlushDenormals
{
public:
  FlushDenormals();
  ~FlushDenormals();
  FlushDenormals(const FlushDenormals &) = delete;
  FlushDenormals &operator=(const FlushDenormals &) = delete;

private:
  unsigned saved_mode = 0;
};
} // namespace emi
