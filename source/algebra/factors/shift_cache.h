#pragma once

#include "base/machine.h"
#include "base/mpi.h"

#include <algorithm>
#include <cstdint>
#include <list>
#include <memory>

namespace emi
{
/// The bytes that a cache may hold, if all else takes @p in_use of @p total.
inline double room_for_cache(const double in_use, const double total)
{
  // Half stays free for what a run needs now and then. A run that needs more by itself gains
  // nothing from building small items again and again.
  return std::max(total / 2 - in_use, (total - in_use) / 4);
}

/**
 * Keeps what was built for the matrix K + shift · M, such as its factor, for each shift so far.
 *
 * Steps that adapt come back to a few lengths again and again. If the items outgrow their room,
 * those that were used longest ago are dropped.
 */
template <typename Item>
class ShiftCache
{
public:
  ShiftCache() = default;

  /// It keeps at most @p capacity items.
  explicit ShiftCache(const std::size_t capacity) : capacity(capacity) {}

  /**
   * The item for @p shift; @p make returns a `std::unique_ptr` to a new one. If that throws, the
   * others stay. Collective.
   */
  template <typename Make>
  Item &get(MPI_Comm comm, const double shift, const Make &make)
  {
    const auto known = std::find_if(entries.begin(), entries.end(),
                                    [&](const Entry &entry) { return entry.shift == shift; });
    if (known != entries.end())
    {
      entries.splice(entries.begin(), entries, known);
      return *known->item;
    }
    const double before = mpi::sum(comm, present_memory());
    std::unique_ptr<Item> item = make();
    const double after = mpi::sum(comm, present_memory());
    entries.push_front({shift, std::max(after - before, 0.), std::move(item)});

    const double room = room_for_cache(after - bytes(), total_memory(comm));
    while (entries.size() > 1 && (entries.size() > capacity || bytes() > room))
      entries.pop_back();
    return *entries.front().item;
  }

private:
  struct Entry
  {
    double shift;
    double bytes; ///< On all ranks.
    std::unique_ptr<Item> item;
  };

  double bytes() const
  {
    double sum = 0;
    for (const Entry &entry : entries)
      sum += entry.bytes;
    return sum;
  }

  std::size_t capacity = SIZE_MAX;
  std::list<Entry> entries; ///< The last used first.
};
} // namespace emi
