#pragma once

#include <string>
#include <vector>

namespace emi
{
/// A variable's name without its component, if it has one.
std::string short_name(const std::string &name);

/**
 * The places in @p names of the variables that the user may mean by @p wanted: one if it is clear.
 * The component may be left out. Letter case counts only where it tells variables apart.
 */
std::vector<unsigned> variables_called(const std::string &wanted,
                                       const std::vector<std::string> &names);
} // namespace emi
