#include "base/mpi.h"

#include <emi/base/error.h>

#include <climits>
#include <numeric>

namespace emi::mpi
{
namespace
{
int length(const Message &message)
{
  if (message.bytes.size() > INT_MAX)
    throw Error(Status::other, "A message between two ranks exceeds 2 GiB. Use more ranks.");
  return static_cast<int>(message.bytes.size());
}
} // namespace

int rank(MPI_Comm comm)
{
  int value = 0;
  MPI_Comm_rank(comm, &value);
  return value;
}

int size(MPI_Comm comm)
{
  int value = 0;
  MPI_Comm_size(comm, &value);
  return value;
}

std::uint64_t offset(MPI_Comm comm, const std::uint64_t value)
{
  std::uint64_t total = 0;
  MPI_Scan(&value, &total, 1, MPI_UINT64_T, MPI_SUM, comm);
  return total - value;
}

// The non-blocking consensus of Hoefler, Siebert and Lumsdaine (2010).
Mail exchange(MPI_Comm comm, Mail outgoing)
{
  constexpr int tag = 7101;
  Mail incoming;
  if (auto own = outgoing.extract(rank(comm)))
    incoming.insert(std::move(own));
  if (size(comm) == 1)
    return incoming;

  // No rank may send for this round while another still listens for the one before.
  MPI_Barrier(comm);
  std::vector<MPI_Request> sends;
  for (const auto &[destination, message] : outgoing)
    MPI_Issend(message.bytes.data(), length(message), MPI_BYTE, destination, tag, comm,
               &sends.emplace_back());

  MPI_Request all_delivered = MPI_REQUEST_NULL;
  for (int sent = 0, done = 0; done == 0;)
  {
    int waiting = 0;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, tag, comm, &waiting, &status);
    if (waiting != 0)
    {
      int n = 0;
      MPI_Get_count(&status, MPI_BYTE, &n);
      std::vector<char> &bytes = incoming[status.MPI_SOURCE].bytes;
      bytes.resize(n);
      MPI_Recv(bytes.data(), n, MPI_BYTE, status.MPI_SOURCE, tag, comm, MPI_STATUS_IGNORE);
    }
    if (sent != 0)
      MPI_Test(&all_delivered, &done, MPI_STATUS_IGNORE);
    else
    {
      MPI_Testall(static_cast<int>(sends.size()), sends.data(), &sent, MPI_STATUSES_IGNORE);
      if (sent != 0)
        MPI_Ibarrier(comm, &all_delivered);
    }
  }
  return incoming;
}

void broadcast(MPI_Comm comm, const int root, Message &message)
{
  int n = length(message);
  MPI_Bcast(&n, 1, MPI_INT, root, comm);
  message.bytes.resize(n);
  MPI_Bcast(message.bytes.data(), n, MPI_BYTE, root, comm);
}

std::string broadcast(MPI_Comm comm, const int root, const std::string &text)
{
  Message message;
  message.bytes.assign(text.begin(), text.end());
  broadcast(comm, root, message);
  return {message.bytes.begin(), message.bytes.end()};
}

void scatter(MPI_Comm comm, const double *all, double *own, const std::size_t n)
{
  const std::vector<int> counts = gather<int>(comm, {static_cast<int>(n)});
  std::vector<int> starts(counts.size());
  std::exclusive_scan(counts.begin(), counts.end(), starts.begin(), 0);
  MPI_Scatterv(all, counts.data(), starts.data(), MPI_DOUBLE, own, static_cast<int>(n), MPI_DOUBLE,
               0, comm);
}

void collectively(MPI_Comm comm, const std::function<void()> &work)
{
  if (size(comm) == 1)
    return work();

  auto status = static_cast<int>(Status::done);
  std::string message;
  try
  {
    work();
  }
  catch (const Error &error)
  {
    status = static_cast<int>(error.status());
    message = error.what();
  }
  catch (const std::exception &error)
  {
    status = static_cast<int>(Status::other);
    message = error.what();
  }

  const int first = min(comm, status == static_cast<int>(Status::done) ? INT_MAX : rank(comm));
  if (first == INT_MAX)
    return;
  MPI_Bcast(&status, 1, MPI_INT, first, comm);
  message = broadcast(comm, first, message);
  if (status == static_cast<int>(Status::bad_input))
    throw InputError(message);
  if (status == static_cast<int>(Status::numerical_failure))
    throw NumericalError(message);
  throw Error(static_cast<Status>(status), message);
}

void on_first_rank(MPI_Comm comm, const std::function<void()> &work)
{
  collectively(comm,
               [&]
               {
                 if (rank(comm) == 0)
                   work();
               });
}
} // namespace emi::mpi
