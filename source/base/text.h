#pragma once

#include <emi/base/point.h>

#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace emi
{
std::string trim(std::string_view text);

/// The trimmed parts between separators; none if the text is blank.
std::vector<std::string> split(std::string_view text, char separator);

std::string join(const std::vector<std::string> &parts, const std::string &separator);

/// For messages: the start and the end of a text that is long, and any other whole.
std::string abbreviate(const std::string &text);

/// Lower case with single spaces: the form in which names are compared.
std::string fold(std::string_view name);

/// " Did you mean 'x'?" for the candidate nearest to @p name, or nothing if there is none.
std::string suggest(const std::string &name, const std::vector<std::string> &candidates);

/// The shortest text that reads back as @p value.
std::string format_number(double value);

/// @p value rounded to @p digits significant digits.
std::string format_number(double value, int digits);

/// "(x, y) µm", for messages.
std::string format_position(const Point &p, unsigned dimension);

/// The first dozen and the last of some tags.
std::string format_list(const std::set<std::int64_t> &tags);

/// Reads a number from the front of @p text and removes it there.
std::optional<double> take_number(std::string_view &text);

/// The number that is all of @p text.
std::optional<double> to_number(std::string_view text);
} // namespace emi
