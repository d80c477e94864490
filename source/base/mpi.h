#pragma once

#include <mpi.h>

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <functional>
#include <map>
#include <numeric>
#include <string>
#include <type_traits>
#include <vector>

namespace emi::mpi
{
int rank(MPI_Comm comm);
int size(MPI_Comm comm);

template <typename T>
MPI_Datatype datatype()
{
  if constexpr (std::is_same_v<T, double>)
    return MPI_DOUBLE;
  else if constexpr (std::is_same_v<T, float>)
    return MPI_FLOAT;
  else if constexpr (std::is_same_v<T, std::uint16_t>)
    return MPI_UINT16_T;
  else if constexpr (std::is_same_v<T, int>)
    return MPI_INT;
  else if constexpr (std::is_same_v<T, std::int64_t>)
    return MPI_INT64_T;
  else
  {
    static_assert(std::is_same_v<T, std::uint64_t>);
    return MPI_UINT64_T;
  }
}

/// Combines the values of all ranks, in place.
template <typename T>
void reduce(MPI_Comm comm, MPI_Op operation, T *values, const std::size_t n)
{
  constexpr std::size_t most_at_once = 1 << 27; // MPI counts with an int.
  for (std::size_t first = 0; first < n && size(comm) > 1; first += most_at_once)
    MPI_Allreduce(MPI_IN_PLACE, values + first, static_cast<int>(std::min(most_at_once, n - first)),
                  datatype<T>(), operation, comm);
}

template <typename T>
T sum(MPI_Comm comm, T value)
{
  reduce(comm, MPI_SUM, &value, 1);
  return value;
}

template <typename T>
T max(MPI_Comm comm, T value)
{
  reduce(comm, MPI_MAX, &value, 1);
  return value;
}

template <typename T>
T min(MPI_Comm comm, T value)
{
  reduce(comm, MPI_MIN, &value, 1);
  return value;
}

inline bool any(MPI_Comm comm, const bool value)
{
  return max(comm, value ? 1 : 0) != 0;
}

/// The sum of @p value over the lower ranks.
std::uint64_t offset(MPI_Comm comm, std::uint64_t value);

/// Plain values and vectors of them, read in the order in which they were written.
class Message
{
public:
  template <typename T>
  Message &operator<<(const T &value)
  {
    return write(&value, 1);
  }

  template <typename T>
  Message &operator<<(const std::vector<T> &values)
  {
    return (*this << values.size()).write(values.data(), values.size());
  }

  template <typename T>
  Message &operator>>(T &value)
  {
    return read(&value, 1);
  }

  template <typename T>
  Message &operator>>(std::vector<T> &values)
  {
    values.resize(take<std::size_t>());
    return read(values.data(), values.size());
  }

  template <typename T>
  T take()
  {
    T value{};
    *this >> value;
    return value;
  }

  /// Values without their count.
  template <typename T>
  Message &write(const T *values, const std::size_t n)
  {
    static_assert(std::is_trivially_copyable_v<T>);
    const auto *first = reinterpret_cast<const char *>(values);
    bytes.insert(bytes.end(), first, first + n * sizeof(T));
    return *this;
  }

  template <typename T>
  Message &read(T *values, const std::size_t n)
  {
    if (n > 0)
      std::memcpy(static_cast<void *>(values), bytes.data() + position, n * sizeof(T));
    position += n * sizeof(T);
    return *this;
  }

  bool at_end() const { return position == bytes.size(); }

  std::vector<char> bytes;

private:
  std::size_t position = 0;
};

/// Messages by the rank that they go to, or came from.
using Mail = std::map<int, Message>;

/// Delivers messages to ranks that do not know who writes to them. Collective.
Mail exchange(MPI_Comm comm, Mail outgoing);

/// Gives every rank the message of @p root.
void broadcast(MPI_Comm comm, int root, Message &message);

std::string broadcast(MPI_Comm comm, int root, const std::string &text);

/// Every rank's @p n, on every rank.
std::vector<std::uint64_t> counts_of_all(MPI_Comm comm, std::uint64_t n);

/// The work of gather(), for any number of bytes.
void gather_bytes(MPI_Comm comm, const std::vector<std::uint64_t> &counts, const void *own,
                  void *all, bool to_all);

/// The values of all ranks in the order of the ranks, on rank 0 or on every rank.
template <typename T>
std::vector<T> gather(MPI_Comm comm, const std::vector<T> &values, const bool to_all = false)
{
  static_assert(std::is_trivially_copyable_v<T>);
  const std::vector<std::uint64_t> counts = counts_of_all(comm, values.size() * sizeof(T));
  const std::uint64_t total = std::accumulate(counts.begin(), counts.end(), std::uint64_t{0});
  std::vector<T> all(to_all || rank(comm) == 0 ? total / sizeof(T) : 0);
  gather_bytes(comm, counts, values.data(), all.data(), to_all);
  return all;
}

template <typename T>
std::vector<T> all_gather(MPI_Comm comm, const std::vector<T> &values)
{
  return gather(comm, values, true);
}

/// The reverse of gather(): each rank gets its @p n of the values on rank 0.
void scatter(MPI_Comm comm, const double *all, double *own, std::size_t n);

/**
 * Runs @p work, which must not communicate, on every rank. If it throws anywhere, all ranks
 * throw the Error of the lowest rank that failed, so none is left waiting.
 */
void collectively(MPI_Comm comm, const std::function<void()> &work);

/// The same for work that rank 0 does alone.
void on_first_rank(MPI_Comm comm, const std::function<void()> &work);
} // namespace emi::mpi
