#include "algebra/distributed/index_layout.h"

#include "algebra/sparse_tools.h"
#include "base/communicators.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace emi
{
namespace
{
/// For each other rank, the indices that it holds too. Ranks meet at a directory, by index range.
std::map<int, std::vector<GlobalIndex>> find_sharers(MPI_Comm comm,
                                                     const std::vector<GlobalIndex> &sorted)
{
  std::map<int, std::vector<GlobalIndex>> sharers;
  if (mpi::size(comm) == 1)
    return sharers;

  const GlobalIndex range =
      mpi::max(comm, sorted.empty() ? 0 : sorted.back()) / mpi::size(comm) + 1;
  mpi::Mail claims;
  for (const GlobalIndex index : sorted)
    claims[static_cast<int>(index / range)] << index;

  std::vector<std::pair<GlobalIndex, int>> holders;
  for (auto &[rank, message] : mpi::exchange(comm, std::move(claims)))
    while (!message.at_end())
      holders.emplace_back(message.take<GlobalIndex>(), rank);
  std::sort(holders.begin(), holders.end());

  mpi::Mail answers;
  for (std::size_t i = 0; i < holders.size(); ++i)
    for (std::size_t j = i + 1; j < holders.size() && holders[j].first == holders[i].first; ++j)
    {
      answers[holders[i].second] << holders[i].first << holders[j].second;
      answers[holders[j].second] << holders[i].first << holders[i].second;
    }

  // The directories answer in the order of their ranges, so each list ascends.
  for (auto &[directory, message] : mpi::exchange(comm, std::move(answers)))
    while (!message.at_end())
    {
      const auto index = message.take<GlobalIndex>();
      sharers[message.take<int>()].push_back(index);
    }
  return sharers;
}
} // namespace

IndexLayout::IndexLayout(MPI_Comm comm, std::vector<GlobalIndex> held)
    : comm(mpi::private_twin(comm)), indices(std::move(held)), ascending(indices.size())
{
  std::iota(ascending.begin(), ascending.end(), 0U);
  if (!std::is_sorted(indices.begin(), indices.end()))
    std::stable_sort(ascending.begin(), ascending.end(),
                     [&](const unsigned a, const unsigned b) { return indices[a] < indices[b]; });

  const auto sharers = find_sharers(comm, pick(indices, ascending));
  std::vector<char> is_owned(size(), 1);
  for (const auto &[rank, common] : sharers)
    if (rank < mpi::rank(comm))
      for (const unsigned position : positions(common))
        is_owned[position] = 0;

  std::vector<unsigned> order(size());
  std::iota(order.begin(), order.end(), 0U);
  owned = std::stable_partition(order.begin(), order.end(),
                                [&](const unsigned i) { return is_owned[i] != 0; }) -
          order.begin();
  indices = pick(indices, order);
  ascending = pick(places_in(order, size()), ascending);
  total = mpi::sum<std::uint64_t>(comm, owned);

  for (const auto &[rank, common] : sharers)
  {
    const Neighbour &neighbour = neighbour_list.emplace_back(Neighbour{rank, positions(common)});
    shared.insert(shared.end(), neighbour.positions.begin(), neighbour.positions.end());
  }
  sent.resize(shared.size());
  received.resize(shared.size());
  requests.resize(2 * neighbour_list.size());
  std::sort(shared.begin(), shared.end());
  shared.erase(std::unique(shared.begin(), shared.end()), shared.end());
  own_share.resize(shared.size());
}

std::vector<unsigned> IndexLayout::positions(const std::vector<GlobalIndex> &wanted) const
{
  const auto below = [&](const unsigned position, const GlobalIndex index)
  { return indices[position] < index; };
  std::vector<unsigned> found;
  found.reserve(wanted.size());
  auto next = ascending.begin();
  for (const GlobalIndex index : wanted)
  {
    if (next == ascending.end() || indices[*next] != index)
    {
      // Most jumps are short ones forward.
      constexpr std::ptrdiff_t near = 64;
      const bool is_near =
          ascending.end() - next > near && below(*next, index) && !below(next[near], index);
      next = is_near ? std::lower_bound(next, next + near, index, below)
                     : std::lower_bound(ascending.begin(), ascending.end(), index, below);
    }
    found.push_back(next != ascending.end() && indices[*next] == index ? *next++ : no_index);
  }
  return found;
}

std::vector<GlobalIndex> IndexLayout::consecutive_numbers() const
{
  std::vector<double> numbers(size());
  std::iota(numbers.begin(), numbers.end(), static_cast<double>(mpi::offset(comm, owned)));
  copy_from_owners(numbers.data());
  return {numbers.begin(), numbers.end()};
}

void IndexLayout::exchange(const double *values) const
{
  constexpr int tag = 7102;
  std::size_t start = 0;
  MPI_Request *request = requests.data();
  for (const Neighbour &neighbour : neighbour_list)
  {
    const int n = static_cast<int>(neighbour.positions.size());
    MPI_Irecv(&received[start], n, MPI_DOUBLE, neighbour.rank, tag, comm, request++);
    for (int k = 0; k < n; ++k)
      sent[start + k] = values[neighbour.positions[k]];
    MPI_Isend(&sent[start], n, MPI_DOUBLE, neighbour.rank, tag, comm, request++);
    start += n;
  }
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
}

void IndexLayout::sum_copies(double *values) const
{
  if (neighbour_list.empty())
    return;
  exchange(values);
  for (std::size_t k = 0; k < shared.size(); ++k)
    own_share[k] = std::exchange(values[shared[k]], 0.);

  // Every holder adds the shares in the order of the ranks.
  const int own_rank = mpi::rank(comm);
  const double *next = received.data();
  const auto add_neighbours = [&](const bool lower)
  {
    for (const Neighbour &neighbour : neighbour_list)
      if ((neighbour.rank < own_rank) == lower)
        for (const unsigned position : neighbour.positions)
          values[position] += *next++;
  };
  add_neighbours(true);
  for (std::size_t k = 0; k < shared.size(); ++k)
    values[shared[k]] += own_share[k];
  add_neighbours(false);
}

void IndexLayout::min_copies(double *values) const
{
  exchange(values);
  const double *next = received.data();
  for (const Neighbour &neighbour : neighbour_list)
    for (const unsigned position : neighbour.positions)
      values[position] = std::min(values[position], *next++);
}

void IndexLayout::copy_from_owners(double *values) const
{
  std::fill(values + owned, values + size(), 0.);
  sum_copies(values);
}

bool IndexLayout::copies_are_equal(const double *values) const
{
  std::vector<double> of_owners(values, values + size());
  copy_from_owners(of_owners.data());
  double largest = 0;
  double difference = 0;
  for (unsigned i = 0; i < size(); ++i)
  {
    largest = std::max(largest, std::abs(values[i]));
    const double own = std::abs(values[i] - of_owners[i]);
    difference = std::max(difference, std::isfinite(own) ? own : INFINITY);
  }
  // A residual keeps the rounding of the much larger vectors that it came from.
  difference = mpi::max(comm, difference);
  return difference <= 0.01 * mpi::max(comm, largest) && std::isfinite(difference);
}
} // namespace emi
