#pragma once

#include "bddc/interface/interface.h"

namespace emi::bddc
{
/// The distinct sets of holders, and the set of each position in the system's layout.
struct HolderSets
{
  /// A subdomain does not count at the rows that are @p left_out. Collective.
  explicit HolderSets(const UnassembledSystem &system, const Interface::RowFlags &left_out = {});

  /// Ascending.
  const std::vector<Interface::Holder> &at(const unsigned position) const
  {
    return sets[set_at[position]];
  }

  std::vector<std::vector<Interface::Holder>> sets;
  std::vector<unsigned> set_at;
};
} // namespace emi::bddc
