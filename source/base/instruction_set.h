#pragma once

namespace emi
{
/// The vector instructions for which kernels are built, from the narrowest to the widest.
enum class InstructionSet
{
  portable,
  avx2,
  avx512
};

/// The widest set that this processor has, or a narrower one named in `EMI_INSTRUCTIONS`.
InstructionSet instruction_set();

const char *name(InstructionSet set);

/// The number of bytes in a vector register.
constexpr unsigned register_bytes(const InstructionSet set)
{
  return 16U << static_cast<unsigned>(set);
}

/// The table of kernels for instruction_set(). Each `Table::get<set>()` is compiled on its own.
template <typename Table>
const Table &dispatch()
{
#ifdef __x86_64__
  if (instruction_set() == InstructionSet::avx512)
    return Table::template get<InstructionSet::avx512>();
  if (instruction_set() == InstructionSet::avx2)
    return Table::template get<InstructionSet::avx2>();
#endif
  return Table::template get<InstructionSet::portable>();
}
} // namespace emi
