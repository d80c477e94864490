#pragma once

// For files that are compiled once per instruction set. They must call no inline function that
// other files use too, since the linker could keep the copy with the widest instructions.

#include "base/instruction_set.h"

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
} // namespace
} // namespace emi
