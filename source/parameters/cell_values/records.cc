#include "parameters/cell_values/records.h"

#include <algorithm>

namespace emi
{
namespace
{
std::string_view without_blanks(std::string_view field)
{
  constexpr std::string_view hard_space = "\u00a0";
  for (std::size_t before = 0; before != field.size() && !field.empty();)
  {
    before = field.size();
    for (const std::string_view blank : {std::string_view(" "), std::string_view("\t"), hard_space})
    {
      if (field.substr(0, blank.size()) == blank)
        field.remove_prefix(blank.size());
      if (field.size() >= blank.size() && field.substr(field.size() - blank.size()) == blank)
        field.remove_suffix(blank.size());
    }
  }
  return field;
}
} // namespace

std::string_view CsvRecords::take_field()
{
  const auto skip_to_end = [&]
  {
    while (position < text.size() && text[position] != separator && text[position] != '\n')
      ++position;
  };
  while (position < text.size() && text[position] == ' ')
    ++position;
  const std::size_t first = position;
  if (first == text.size() || text[first] != '"')
  {
    skip_to_end();
    return text.substr(first, position - first);
  }

  // Two quotes in a row stand for one.
  std::size_t quote = text.find('"', first + 1);
  while (quote != std::string_view::npos && text.substr(quote + 1, 1) == "\"")
    quote = text.find('"', quote + 2);
  has_open_quote = quote == std::string_view::npos;
  position = std::min(quote, text.size());
  const std::string_view field = text.substr(first + 1, position - first - 1);
  next_line += std::count(field.begin(), field.end(), '\n');
  const std::size_t after = std::min(position + 1, text.size());
  skip_to_end();
  return without_blanks(text.substr(after, position - after)).empty()
             ? field
             : text.substr(first, position - first);
}

bool CsvRecords::next()
{
  fields.clear();
  while (fields.empty() && position < text.size())
  {
    line = next_line++;
    do
      fields.push_back(without_blanks(take_field()));
    while (position < text.size() && text[position++] == separator);
    while (!fields.empty() && fields.back().empty())
      fields.pop_back();
  }
  return !fields.empty();
}
} // namespace emi
