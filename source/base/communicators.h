#pragma once

#include <mpi.h>

#include <functional>

namespace emi::mpi
{
/**
 * A duplicate of @p comm for messages between two ranks, so that ours and those of the library's
 * user never meet. It lives as long as @p comm. The first call for a communicator is collective.
 */
MPI_Comm private_twin(MPI_Comm comm);

/// Owns a communicator.
class OwnedCommunicator
{
public:
  /// Both are collective. The second gives the ranks with the same @p colour.
  static OwnedCommunicator duplicate(MPI_Comm comm);
  static OwnedCommunicator split(MPI_Comm comm, int colour);

  OwnedCommunicator(const OwnedCommunicator &) = delete;
  OwnedCommunicator &operator=(const OwnedCommunicator &) = delete;
  ~OwnedCommunicator();

  operator MPI_Comm() const { return comm; }

private:
  explicit OwnedCommunicator(MPI_Comm comm) : comm(comm) {}

  MPI_Comm comm;
};

/// Asks again and again whether @p condition holds, for at most that many @p seconds.
bool becomes_true(const std::function<bool()> &condition, double seconds);

/// After an error: whether all ranks of @p comm have one in time. That must serve nothing else.
bool all_ranks_come(MPI_Comm comm, double seconds);
} // namespace emi::mpi
