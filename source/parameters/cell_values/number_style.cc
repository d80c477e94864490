#include "parameters/cell_values/number_style.h"

#include "base/text.h"

#include <algorithm>

namespace emi
{
namespace
{
/// A field as a number, with what its marks say.
struct Spelling
{
  std::optional<double> value;
  char decimal_mark = 0;     ///< That which it has, or which its other marks imply.
  bool may_be_whole = false; ///< Whether that mark could part thousands as well.
};

void replace_all(std::string &text, const std::string_view from, const std::string_view to)
{
  for (std::size_t at = text.find(from); at != std::string::npos;
       at = text.find(from, at + to.size()))
    text.replace(at, from.size(), to);
}

/// Whether @p digits are groups of three with @p mark between them, after a shorter first one.
bool is_grouped(const std::string_view digits, const char mark)
{
  if (digits.size() < 5 || digits.size() % 4 == 0 || digits[0] == '0')
    return false;
  for (std::size_t k = 0; k < digits.size(); ++k)
    if ((digits.size() - k) % 4 == 0 ? digits[k] != mark : digits[k] < '0' || digits[k] > '9')
      return false;
  return true;
}

Spelling spelling_of(const std::string_view field)
{
  std::string text(field);
  if (text.find_first_not_of("0123456789.,+-eE") != std::string::npos)
    for (const auto &[from, to] :
         {std::pair("−", "-"), {"\u00a0", " "}, {"\u202f", " "}, {"’", " "}, {"'", " "}})
      replace_all(text, from, to);
  const bool is_percentage = !text.empty() && text.back() == '%';
  if (is_percentage)
    text = trim(text.substr(0, text.size() - 1));
  const bool is_negative = !text.empty() && text[0] == '-';
  text.erase(0, !text.empty() && (is_negative || text[0] == '+') ? 1 : 0);

  Spelling spelling;
  std::size_t end_of_whole = text.size();
  if (const std::size_t last = text.find_last_of(".,"); last != std::string::npos)
  {
    const char mark = text[last];
    const bool parts_thousands = text.find(mark) != last;
    spelling.decimal_mark = parts_thousands == (mark == '.') ? ',' : '.';
    spelling.may_be_whole = !parts_thousands && is_grouped(text, mark);
    if (!parts_thousands)
      text[end_of_whole = last] = '.';
  }
  if (const std::size_t first = text.find_first_of(" .,"); first < end_of_whole)
  {
    const char mark = text[first];
    if (!is_grouped(std::string_view(text).substr(0, end_of_whole), mark))
      return {};
    const auto end = text.begin() + end_of_whole;
    text.erase(std::remove(text.begin(), end, mark), end);
  }
  if (const std::optional<double> size =
          text.empty() || text[0] == '-' || text[0] == '+' ? std::nullopt : to_number(text);
      size && std::isfinite(*size))
    spelling.value = (is_negative ? -*size : *size) / (is_percentage ? 100 : 1);
  return spelling;
}
} // namespace

void NumberStyle::learn(const std::string_view field)
{
  const bool is_news = (!has_decimal_points && field.find('.') != std::string_view::npos) ||
                       (!has_decimal_commas && field.find(',') != std::string_view::npos);
  if (!is_news)
    return;
  if (const Spelling spelling = spelling_of(field); spelling.value && !spelling.may_be_whole)
    (spelling.decimal_mark == '.' ? has_decimal_points : has_decimal_commas) = true;
}

NumberStyle::Reading NumberStyle::read(const std::string_view field) const
{
  const Spelling spelling = spelling_of(field);
  if (!spelling.value)
    return {NAN, "is not a number"};
  // Semicolons stand between the fields where the comma is taken.
  const char usual_mark = has_decimal_points != has_decimal_commas
                              ? (has_decimal_points ? '.' : ',')
                          : has_decimal_points ? '?'
                          : separator == ';'   ? ','
                                               : '.';
  if (spelling.may_be_whole && spelling.decimal_mark != usual_mark)
    return {NAN,
            "is ambiguous: it may mean " + format_number(*spelling.value, 9) + " or " +
                format_number(1000 * *spelling.value, 9) +
                ". Save the table with one decimal mark throughout, and none between thousands"};
  return {*spelling.value, ""};
}
} // namespace emi
