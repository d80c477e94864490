#include "base/mpi.h"

#include "base/assertions.h"
#include "base/communicators.h"
#include "base/machine.h"

#include <emi/base/error.h>

#include <deal.II/base/mpi_large_count.h>

#include <array>
#include <climits>
#include <numeric>
#include <optional>

namespace emi::mpi
{
namespace
{
namespace large = dealii::Utilities::MPI::LargeCount;

constexpr int exchange_tag = 7101;
constexpr int gather_tag = 7102;

/// The counts and starts that MPI's gathers take, if they fit into an int.
std::optional<std::array<std::vector<int>, 2>> as_ints(const std::vector<std::uint64_t> &counts)
{
  if (std::accumulate(counts.begin(), counts.end(), std::uint64_t{0}) > INT_MAX)
    return std::nullopt;
  std::array<std::vector<int>, 2> small{std::vector<int>(counts.begin(), counts.end()),
                                        std::vector<int>(counts.size())};
  std::exclusive_scan(small[0].begin(), small[0].end(), small[1].begin(), 0);
  return small;
}

/// Callers then see the same error on one rank as on many.
void with_memory_errors(const std::function<void()> &work)
{
  try
  {
    work();
  }
  catch (const std::bad_alloc &)
  {
    throw out_of_memory();
  }
}

void send_synchronously(MPI_Comm comm, const int destination, const Message &message,
                        MPI_Request &request)
{
  MPI_Datatype whole = MPI_DATATYPE_NULL;
  large::Type_contiguous_c(static_cast<MPI_Count>(message.bytes.size()), MPI_BYTE, &whole);
  MPI_Type_commit(&whole);
  MPI_Issend(message.bytes.data(), 1, whole, destination, exchange_tag, comm, &request);
  MPI_Type_free(&whole);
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
  Assert(outgoing.empty() ||
             (outgoing.begin()->first >= 0 && outgoing.rbegin()->first < size(comm)),
         ExcMessage("Mail goes to ranks that exist."));
  Mail incoming;
  if (auto own = outgoing.extract(rank(comm)))
    incoming.insert(std::move(own));
  if (size(comm) == 1)
    return incoming;

  comm = private_twin(comm);
  // No rank may send for this round while another still listens for the one before.
  MPI_Barrier(comm);
  std::vector<MPI_Request> sends;
  for (const auto &[destination, message] : outgoing)
    send_synchronously(comm, destination, message, sends.emplace_back());

  MPI_Request all_delivered = MPI_REQUEST_NULL;
  for (int sent = 0, done = 0; done == 0;)
  {
    int waiting = 0;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, exchange_tag, comm, &waiting, &status);
    if (waiting != 0)
    {
      MPI_Count n = 0;
      MPI_Get_elements_x(&status, MPI_BYTE, &n);
      std::vector<char> &bytes = incoming[status.MPI_SOURCE].bytes;
      bytes.resize(n);
      large::Recv_c(bytes.data(), n, MPI_BYTE, status.MPI_SOURCE, exchange_tag, comm,
                    MPI_STATUS_IGNORE);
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
  std::uint64_t n = message.bytes.size();
  MPI_Bcast(&n, 1, MPI_UINT64_T, root, comm);
  message.bytes.resize(n);
  large::Bcast_c(message.bytes.data(), n, MPI_BYTE, root, comm);
}

std::string broadcast(MPI_Comm comm, const int root, const std::string &text)
{
  Message message;
  message.bytes.assign(text.begin(), text.end());
  broadcast(comm, root, message);
  return {message.bytes.begin(), message.bytes.end()};
}

std::vector<std::uint64_t> counts_of_all(MPI_Comm comm, const std::uint64_t n)
{
  std::vector<std::uint64_t> counts(size(comm));
  MPI_Allgather(&n, 1, MPI_UINT64_T, counts.data(), 1, MPI_UINT64_T, comm);
  return counts;
}

void gather_bytes(MPI_Comm comm, const std::vector<std::uint64_t> &counts, const void *own,
                  void *all, const bool to_all)
{
  AssertDimension(counts.size(), size(comm));
  const int me = rank(comm);
  if (const auto small = as_ints(counts))
  {
    const auto &[sizes, starts] = *small;
    if (to_all)
      MPI_Allgatherv(own, sizes[me], MPI_BYTE, all, sizes.data(), starts.data(), MPI_BYTE, comm);
    else
      MPI_Gatherv(own, sizes[me], MPI_BYTE, all, sizes.data(), starts.data(), MPI_BYTE, 0, comm);
    return;
  }

  comm = private_twin(comm);
  if (me > 0 && !to_all)
  {
    large::Send_c(own, counts[me], MPI_BYTE, 0, gather_tag, comm);
    return;
  }
  char *next = static_cast<char *>(all);
  for (int source = 0; source < size(comm); next += counts[source++])
  {
    if (source == me)
      std::copy_n(static_cast<const char *>(own), counts[me], next);
    if (to_all)
      large::Bcast_c(next, counts[source], MPI_BYTE, source, comm);
    else if (source != me)
      large::Recv_c(next, counts[source], MPI_BYTE, source, gather_tag, comm, MPI_STATUS_IGNORE);
  }
}

void scatter(MPI_Comm comm, const double *all, double *own, const std::size_t n)
{
  comm = private_twin(comm);
  const std::vector<std::uint64_t> counts = counts_of_all(comm, n * sizeof(double));
  const int me = rank(comm);
  if (const auto small = as_ints(counts))
    MPI_Scatterv(all, (*small)[0].data(), (*small)[1].data(), MPI_BYTE, own, (*small)[0][me],
                 MPI_BYTE, 0, comm);
  else if (me > 0)
    large::Recv_c(own, counts[me], MPI_BYTE, 0, gather_tag, comm, MPI_STATUS_IGNORE);
  else
  {
    std::copy_n(all, n, own);
    for (int target = 1; target < size(comm); ++target)
      large::Send_c(all += counts[target - 1] / sizeof(double), counts[target], MPI_BYTE, target,
                    gather_tag, comm);
  }
}

void collectively(MPI_Comm comm, const std::function<void()> &work)
{
  if (size(comm) == 1)
    return with_memory_errors(work);

  auto status = static_cast<int>(Status::done);
  std::string message;
  try
  {
    with_memory_errors(work);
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
