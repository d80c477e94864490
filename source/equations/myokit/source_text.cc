#include "equations/myokit/source_text.h"

#include "base/text.h"

#include <algorithm>
#include <cmath>

namespace emi::myokit
{
namespace
{
bool is_letter(const char c)
{
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

bool is_digit(const char c)
{
  return c >= '0' && c <= '9';
}

bool is_in_word(const char c)
{
  const bool is_beyond_ascii = static_cast<unsigned char>(c) > 127;
  return is_letter(c) || is_digit(c) || c == '_' || is_beyond_ascii;
}
} // namespace

std::size_t start_of_text(const std::string_view text, std::size_t colon)
{
  for (std::size_t k = colon + 1; k < text.size() && (is_in_word(text[k]) || text[k] == ':'); ++k)
    colon = text[k] == ':' ? k : colon;
  return std::min(text.find_first_not_of(" \t", colon + 1), text.size());
}

std::string_view SourceText::advance(const std::size_t n)
{
  const std::string_view passed = rest.substr(0, n);
  position.line += std::count(passed.begin(), passed.end(), '\n');
  rest.remove_prefix(passed.size());
  return passed;
}

void SourceText::skip_blanks()
{
  for (;;)
  {
    advance(rest.find_first_not_of(open_parentheses > 0 ? " \t\n" : " \t"));
    if (rest.substr(0, 2) != "\\\n" && rest != "\\")
      return;
    advance(2);
  }
}

std::optional<unsigned> SourceText::next_statement()
{
  for (; !rest.empty(); advance(1))
  {
    unsigned indentation = 0;
    for (const char c : advance(rest.find_first_not_of(" \t")))
      indentation += c == '\t' ? 8 - indentation % 8 : 1;
    skip_blanks();
    if (!rest.empty() && rest[0] != '\n')
      return indentation;
  }
  return std::nullopt;
}

void SourceText::end_statement()
{
  skip_blanks();
  if (!rest.empty() && rest[0] != '\n')
    fail_to_find("the end of the line");
}

bool SourceText::has(const std::string_view symbol)
{
  skip_blanks();
  return rest.substr(0, symbol.size()) == symbol &&
         !(is_in_word(symbol.back()) && rest.size() > symbol.size() &&
           is_in_word(rest[symbol.size()]));
}

bool SourceText::take(const std::string_view symbol)
{
  if (!has(symbol))
    return false;
  advance(symbol.size());
  open_parentheses += symbol == "(" ? 1 : symbol == ")" ? -1 : 0;
  return true;
}

void SourceText::expect(const std::string_view symbol)
{
  if (!take(symbol))
    fail_to_find(concatenate("'", symbol, "'"));
}

bool SourceText::has_name()
{
  skip_blanks();
  return !rest.empty() && is_letter(rest[0]);
}

std::string SourceText::name(const bool may_be_qualified)
{
  if (!has_name())
    fail_to_find("a name");
  const auto *end = std::find_if_not(rest.begin(), rest.end(), is_in_word);
  std::string text(advance(end - rest.begin()));
  while (may_be_qualified && take("."))
    text += "." + name();
  return text;
}

std::optional<double> SourceText::number()
{
  if (take("infinity"))
    return INFINITY;
  if (take("nan"))
    return NAN;
  if (rest.empty() || !(is_digit(rest[0]) || rest[0] == '.'))
    return std::nullopt;
  const std::optional<double> value = take_number(rest);
  if (!value)
    fail_to_find("a decimal number");
  return value;
}

std::optional<std::string> SourceText::units()
{
  if (!take("["))
    return std::nullopt;
  std::string text = trim(advance(rest.find_first_of("]\n")));
  expect("]");
  return text;
}

std::optional<std::string> SourceText::remark()
{
  if (!has(":"))
    return std::nullopt;
  advance(start_of_text(rest, 0));
  if (rest.substr(0, triple_quotes.size()) == triple_quotes)
  {
    if (rest.find(triple_quotes, triple_quotes.size()) == std::string_view::npos)
      fail("the text in triple quotes does not end. The file may be cut off");
    advance(triple_quotes.size());
    std::string text = trim(advance(rest.find(triple_quotes)));
    advance(triple_quotes.size());
    return text;
  }
  std::string text = trim(advance(rest.find('\n')));
  while (!text.empty() && text.back() == '\\' && !rest.empty())
  {
    text.back() = ' ';
    advance(1);
    text += trim(advance(rest.find('\n')));
  }
  return text;
}

void SourceText::fail_to_find(const std::string &wanted)
{
  if (rest.empty())
    fail("the file is cut off: it ends where ", wanted, " should follow");
  std::string found(rest.substr(0, std::min<std::size_t>(rest.find('\n'), 20)));
  std::replace_if(
      found.begin(), found.end(), [](const unsigned char c) { return c < ' ' || c > '~'; }, '?');
  fail("expected ", wanted, ", but found ",
       found.empty() ? "the end of the line" : "'" + found + "'");
}
} // namespace emi::myokit
