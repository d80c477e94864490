#pragma once

#include <emi/base/error.h>

#include <exception>

namespace emi
{
/// @name For a host such as an interpreter, which cannot begin with deal.II's `MPI_InitFinalize`.
/// @{

/**
 * Starts what the library needs and is not running yet, and leaves the host's environment, signals
 * and heap as they are. Returns whether it has started MPI, which stop_mpi() must then end.
 */
bool start_mpi();

/// Ends MPI. No object of the library may be left. Collective.
void stop_mpi();

/// While it lives, BLAS and OpenMP start no threads, which would only slow the solvers down.
class SingleThreaded
{
public:
  SingleThreaded();
  ~SingleThreaded();
  SingleThreaded(const SingleThreaded &) = delete;            ///< It has one owner.
  SingleThreaded &operator=(const SingleThreaded &) = delete; ///< It has one owner.

private:
  int blas_threads;
  int openmp_levels;
};

/// What the program `emi` makes of any exception, with a message for the user.
Error as_error(const std::exception &exception);

/// @}
} // namespace emi
