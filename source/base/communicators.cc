#include "base/communicators.h"

#include "base/machine.h"

#include <exception>
#include <initializer_list>
#include <thread>

namespace emi::mpi
{
namespace
{
/// A communicator has its twin as an attribute. So has the twin, which is its own.
int twin_key()
{
  const auto release = [](MPI_Comm owner, int, void *attribute, void *) -> int
  {
    auto *twin = static_cast<MPI_Comm *>(attribute);
    if (*twin != owner)
      MPI_Comm_free(twin);
    delete twin;
    return MPI_SUCCESS;
  };
  static int key = MPI_KEYVAL_INVALID;
  if (key == MPI_KEYVAL_INVALID)
    MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, release, &key, nullptr);
  return key;
}
} // namespace

MPI_Comm private_twin(MPI_Comm comm)
{
  MPI_Comm *known = nullptr;
  int is_known = 0;
  MPI_Comm_get_attr(comm, twin_key(), static_cast<void *>(&known), &is_known);
  if (is_known != 0)
    return *known;
  MPI_Comm twin = MPI_COMM_NULL;
  MPI_Comm_dup(comm, &twin);
  for (MPI_Comm owner : {comm, twin})
    MPI_Comm_set_attr(owner, twin_key(), new MPI_Comm(twin));
  return twin;
}

OwnedCommunicator OwnedCommunicator::duplicate(MPI_Comm comm)
{
  MPI_Comm copy = MPI_COMM_NULL;
  MPI_Comm_dup(comm, &copy);
  return OwnedCommunicator(copy);
}

OwnedCommunicator OwnedCommunicator::split(MPI_Comm comm, const int colour)
{
  MPI_Comm part = MPI_COMM_NULL;
  MPI_Comm_split(comm, colour, 0, &part);
  return OwnedCommunicator(part);
}

OwnedCommunicator::~OwnedCommunicator()
{
  // Freeing is collective, and an error on its way out may be this rank's alone.
  int n_ranks = 0;
  MPI_Comm_size(comm, &n_ranks);
  if (std::uncaught_exceptions() == 0 || n_ranks == 1)
    MPI_Comm_free(&comm);
}

bool becomes_true(const std::function<bool()> &condition, const double seconds)
{
  for (const Stopwatch watch; watch.seconds() < seconds;
       std::this_thread::sleep_for(std::chrono::milliseconds(2)))
    if (condition())
      return true;
  return false;
}

bool all_ranks_come(MPI_Comm comm, const double seconds)
{
  MPI_Request barrier = MPI_REQUEST_NULL;
  MPI_Ibarrier(comm, &barrier);
  int flag = 0;
  return becomes_true([&] { return MPI_Test(&barrier, &flag, MPI_STATUS_IGNORE), flag != 0; },
                      seconds);
}
} // namespace emi::mpi
