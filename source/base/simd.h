#pragma once

// For files, and their headers, that are compiled once per instruction set. They must call no
// inline function that other files use too, since the linker could keep the copy with the widest
// instructions.

#include "base/instruction_set.h"

#include <utility>

namespace emi
{
namespace
{
constexpr InstructionSet this_set = InstructionSet::EMI_INSTRUCTION_SET;

template <typename Number>
constexpr unsigned n_lanes = register_bytes(this_set) / sizeof(Number);

template <typename Number, unsigned n>
struct PackOf
{
  using type __attribute__((vector_size(n * sizeof(Number)))) = Number;
};

template <typename Number>
struct PackOf<Number, 1>
{
  using type = Number;
};

/// @p n numbers on which arithmetic works all at once.
template <typename Number, unsigned n = n_lanes<Number>>
using Pack = typename PackOf<Number, n>::type;

template <unsigned n, typename Number>
inline Pack<Number, n> load(const Number *source)
{
  Pack<Number, n> pack;
  __builtin_memcpy(&pack, source, sizeof(pack));
  return pack;
}

template <typename Number, typename AnyPack>
inline void store(Number *target, const AnyPack &pack)
{
  __builtin_memcpy(target, &pack, sizeof(pack));
}

template <unsigned first, typename AnyPack, unsigned... l>
inline AnyPack interleave(const AnyPack &a, const AnyPack &b, std::integer_sequence<unsigned, l...>)
{
  return __builtin_shufflevector(a, b, (first + l / 2 + l % 2 * sizeof...(l))...);
}

/// Transposes a square of packs, by rounds of perfect shuffles.
template <typename AnyPack, unsigned n>
[[gnu::always_inline]] inline void transpose(AnyPack (&rows)[n])
{
  constexpr auto sequence = std::make_integer_sequence<unsigned, n>();
#pragma GCC unroll 4
  for (unsigned round = 1; round < n; round *= 2)
  {
    AnyPack mixed[n];
#pragma GCC unroll 8
    for (unsigned i = 0; i < n; i += 2)
    {
      mixed[i] = interleave<0>(rows[i / 2], rows[(i + n) / 2], sequence);
      mixed[i + 1] = interleave<n / 2>(rows[i / 2], rows[(i + n) / 2], sequence);
    }
#pragma GCC unroll 16
    for (unsigned i = 0; i < n; ++i)
      rows[i] = mixed[i];
  }
}
} // namespace
} // namespace emi
