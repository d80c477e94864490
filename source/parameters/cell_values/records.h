#pragma once

#include <string_view>
#include <vector>

namespace emi
{
/// Goes through the rows of a CSV text whose lines end in '\n'.
class CsvRecords
{
public:
  CsvRecords(const std::string_view text, const char separator) : text(text), separator(separator)
  {
  }

  /// Reads the next row that is not empty. Returns false at the end.
  bool next();

  /// Trimmed, without their quotes, and without the empty ones at the end.
  std::vector<std::string_view> fields;

  std::size_t line = 0;        ///< On which the row starts, from 1.
  bool has_open_quote = false; ///< Whether a quote has swallowed the rest of the text.

private:
  std::string_view take_field();

  std::string_view text;
  char separator;
  std::size_t position = 0;
  std::size_t next_line = 1;
};
} // namespace emi
