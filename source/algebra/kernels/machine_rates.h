#pragma once

#include <mpi.h>

#include <functional>

namespace emi
{
/// The shortest time that @p work takes, when it is repeated for about that many @p seconds.
double best_time(const std::function<void()> &work, double seconds);

/// The bytes a second that this process reads from an array that is too large for the caches.
double memory_bandwidth(double seconds);

/// The multiply-adds a second of a dense product in the first-level cache.
template <typename Number>
double arithmetic_peak(double seconds);

/// What one rank gets of the machine while all of them work.
struct MachineRates
{
  /// Takes about a tenth of a second, and gives all ranks the rates of the slowest. They are
  /// rounded to powers of two, so that a choice by them seldom differs from run to run. Collective.
  static MachineRates measure(MPI_Comm comm);

  double bytes;         ///< A second.
  double multiply_adds; ///< A second, in double precision.
  double reductions;    ///< A second, of one number over all ranks.
};
} // namespace emi
