#include "base/instruction_set.h"

#include <emi/base/error.h>

#include <array>
#include <cstdlib>

namespace emi
{
namespace
{
constexpr std::array<const char *, 3> names{"portable", "avx2", "avx512"};

InstructionSet widest()
{
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw"))
    return InstructionSet::avx512;
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
    return InstructionSet::avx2;
#endif
  return InstructionSet::portable;
}

InstructionSet choose()
{
  const char *wish = std::getenv("EMI_INSTRUCTIONS");
  if (wish == nullptr || *wish == '\0')
    return widest();
  for (unsigned i = 0; i < names.size(); ++i)
    if (std::string(wish) == names[i])
      return std::min(static_cast<InstructionSet>(i), widest());
  throw InputError("EMI_INSTRUCTIONS is '", wish, "', but must be portable, avx2 or avx512.");
}
} // namespace

InstructionSet instruction_set()
{
  static const InstructionSet chosen = choose();
  return chosen;
}

const char *name(const InstructionSet set)
{
  return names[static_cast<unsigned>(set)];
}
} // namespace emi
