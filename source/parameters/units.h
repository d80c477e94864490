#pragma once

#include <string>

namespace emi
{
/// The unit in what follows a number. A lone symbol in brackets is a common way to write it.
std::string unit_in(std::string_view rest);

/// Whether @p text is a number, with perhaps a word after it, rather than an expression.
bool is_quantity(std::string_view text);

/**
 * The factor that turns a value in the unit @p from into one in @p to, such as 10 from "S/m" to
 * "mS/cm". Throws InputError if @p from is unknown or of another kind.
 */
double conversion_factor(const std::string &from, const std::string &to);
} // namespace emi
