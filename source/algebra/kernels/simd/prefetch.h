#pragma once

// Hints that start loading memory before a kernel needs it.

#include "algebra/kernels/kernels.h"
#include "base/simd.h"

namespace emi
{
namespace
{
using std::size_t;

/// In bytes. The hardware's own prefetching stops at each page, and is slow to follow backwards.
constexpr std::ptrdiff_t prefetch_distance = 4096;

inline void prefetch(const void *address, const std::ptrdiff_t offset)
{
  __builtin_prefetch(static_cast<const char *>(address) + offset);
}

/// Asks for the start of an array all at once, where a loop would wait for one line after another.
template <typename T>
inline void warm_up(const T *items, const size_t n, const size_t most_bytes = 8 * prefetch_distance)
{
  for (size_t offset = 0; offset < n * sizeof(T) && offset < most_bytes; offset += 64)
    prefetch(items, static_cast<std::ptrdiff_t>(offset));
}

/// Asks for the end of an array, which the prefetches inside a backward sweep never reach.
template <typename T>
inline void warm_up_end(const T *items, const size_t n, const size_t most_bytes)
{
  for (size_t back = 0; back < n * sizeof(T) && back < most_bytes; back += 64)
    prefetch(items + n, -1 - static_cast<std::ptrdiff_t>(back));
}
} // namespace
} // namespace emi
