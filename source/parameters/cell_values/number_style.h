#pragma once

#include <string>
#include <string_view>

namespace emi
{
/**
 * How a spreadsheet has written its numbers.
 *
 * Most tell that themselves, as 0,5 and 1.234,5 do. But 1,234 is a thousand times as much in one
 * country as in another, and only the rest of the file can decide it.
 */
class NumberStyle
{
public:
  /// For a file with this separator between its fields.
  explicit NumberStyle(const char separator) : separator(separator) {}

  /// Sees a field of the file. All come before the first read().
  void learn(std::string_view field);

  struct Reading
  {
    double value;
    std::string problem; ///< Empty if there is none. Else it follows the field in a message.
  };

  Reading read(std::string_view field) const;

private:
  char separator;
  bool has_decimal_points = false;
  bool has_decimal_commas = false;
};
} // namespace emi
