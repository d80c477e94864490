#pragma once

#include "base/hash.h"

#include <emi/base/point.h>

#include <cstring>

namespace emi
{
/// Stirs the coordinates of @p position into @p state.
inline std::uint64_t hash_of(const Point &position, std::uint64_t state)
{
  for (const double coordinate : position)
  {
    const double without_negative_zero = coordinate + 0.;
    std::uint64_t bits = 0;
    std::memcpy(&bits, &without_negative_zero, sizeof bits);
    state = mix(state, bits);
  }
  return state;
}
} // namespace emi
