#include "base/text.h"

#include <emi/base/error.h>

#include <algorithm>
#include <charconv>
#include <numeric>

namespace emi
{
namespace
{
constexpr const char *blanks = " \t\r\n\v\f";

std::size_t edit_distance(const std::string &a, const std::string &b)
{
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 0; i < a.size(); ++i)
  {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 0; j < b.size(); ++j)
    {
      const std::size_t replaced = diagonal + (a[i] == b[j] ? 0 : 1);
      diagonal = row[j + 1];
      row[j + 1] = std::min({replaced, row[j] + 1, row[j + 1] + 1});
    }
  }
  return row.back();
}
} // namespace

std::string trim(const std::string_view text)
{
  const std::size_t first = text.find_first_not_of(blanks);
  if (first == std::string_view::npos)
    return {};
  return std::string(text.substr(first, text.find_last_not_of(blanks) - first + 1));
}

std::vector<std::string> split(std::string_view text, const char separator)
{
  std::vector<std::string> parts;
  if (trim(text).empty())
    return parts;
  for (std::size_t at = text.find(separator); at != std::string_view::npos;
       at = text.find(separator))
  {
    parts.push_back(trim(text.substr(0, at)));
    text.remove_prefix(at + 1);
  }
  parts.push_back(trim(text));
  return parts;
}

std::string join(const std::vector<std::string> &parts, const std::string &separator)
{
  std::string text;
  for (std::size_t i = 0; i < parts.size(); ++i)
    text.append(i > 0 ? separator : "").append(parts[i]);
  return text;
}

std::string abbreviate(const std::string &text)
{
  constexpr std::size_t longest = 300;
  if (text.size() <= longest)
    return text;
  // In UTF-8, the further bytes of a character begin with the bits 10.
  const auto start_of_character = [&](std::size_t place)
  {
    while (place > 0 && (static_cast<unsigned char>(text[place]) & 0xC0U) == 0x80U)
      --place;
    return place;
  };
  return text.substr(0, start_of_character(60)) + " ... " +
         text.substr(start_of_character(text.size() - 60));
}

std::string fold(const std::string_view name)
{
  std::string folded;
  for (const char c : trim(name))
    if (c != ' ' && c != '\t')
      folded += c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    else if (folded.back() != ' ')
      folded += ' ';
  return folded;
}

std::string suggest(const std::string &name, const std::vector<std::string> &candidates)
{
  const std::string wanted = fold(name.substr(0, 200));
  const std::string *best = nullptr;
  std::size_t best_distance = std::string::npos;
  for (const std::string &candidate : candidates)
    if (const std::size_t distance = edit_distance(wanted, fold(candidate));
        distance < best_distance)
    {
      best = &candidate;
      best_distance = distance;
    }
  return best != nullptr ? " Did you mean '" + *best + "'?" : "";
}

std::string format_number(const double value)
{
  std::array<char, 32> buffer{};
  return {buffer.data(), std::to_chars(buffer.begin(), buffer.end(), value).ptr};
}

std::string format_number(const double value, const int digits)
{
  std::array<char, 40> buffer{};
  return {
      buffer.data(),
      std::to_chars(buffer.begin(), buffer.end(), value, std::chars_format::general, digits).ptr};
}

std::string format_position(const Point &p, const unsigned dimension)
{
  std::vector<std::string> coordinates;
  for (unsigned d = 0; d < dimension; ++d)
    coordinates.push_back(format_number(p[d], 6));
  return "(" + join(coordinates, ", ") + ") µm";
}

std::string format_list(const std::set<std::int64_t> &tags)
{
  std::vector<std::string> items;
  for (const std::int64_t tag : tags)
    if (items.size() < 12 || tag == *tags.rbegin())
      items.push_back(std::to_string(tag));
    else if (items.size() == 12)
      items.emplace_back("...");
  return join(items, ", ");
}

std::optional<double> take_number(std::string_view &text)
{
  const char *begin = text.data();
  const char *end = begin + text.size();
  if (text.size() > 1 && text[0] == '+' && text[1] != '-')
    ++begin;
  double value = 0;
  const auto [rest, error] = std::from_chars(begin, end, value);
  if (error != std::errc())
    return std::nullopt;
  text.remove_prefix(rest - text.data());
  return value;
}

std::optional<double> to_number(std::string_view text)
{
  const std::optional<double> value = take_number(text);
  return text.empty() ? value : std::nullopt;
}
} // namespace emi
