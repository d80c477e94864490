#pragma once

#include <cstdint>
#include <cstring>

namespace emi
{
/// Stirs @p value into @p state with the finaliser of SplitMix64. The same on every machine.
inline std::uint64_t mix(const std::uint64_t state, const std::uint64_t value)
{
  std::uint64_t z = (state ^ value) + 0x9E3779B97F4A7C15U;
  z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9U;
  z = (z ^ (z >> 27)) * 0x94D049BB133111EBU;
  return z ^ (z >> 31);
}

/// Stirs the bits of all @p values into @p state.
template <typename Values>
std::uint64_t mix_all(const Values &values, std::uint64_t state = 0)
{
  for (const double value : values)
  {
    std::uint64_t bits = 0;
    std::memcpy(&bits, &value, sizeof bits);
    state = mix(state, bits);
  }
  return state;
}

/// A number in [0, 1) made of the leading bits of @p hash.
inline double to_unit_interval(const std::uint64_t hash)
{
  return static_cast<double>(hash >> 11) * 0x1p-53;
}
} // namespace emi
