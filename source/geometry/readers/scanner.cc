#include "geometry/readers/scanner.h"

#include "base/text.h"

#include <charconv>
#include <cmath>

namespace emi
{
namespace
{
bool is_blank(const char c)
{
  return c == ' ' || (c >= '\t' && c <= '\r');
}
} // namespace

std::string printable(const std::string_view text)
{
  std::string shown(text.substr(0, 40));
  std::replace_if(
      shown.begin(), shown.end(), [](const unsigned char c) { return c < ' ' || c > '~'; }, '?');
  return shown;
}

Scanner::Scanner(std::string file, const std::string_view bytes, const char comment)
    : file(std::move(file)), text(bytes), comment(comment)
{
}

bool Scanner::at_end()
{
  while (position < text.size())
    if (is_blank(text[position]))
      ++position;
    else if (comment != '\0' && text[position] == comment)
      line();
    else
      return false;
  return true;
}

std::string_view Scanner::word(const char *what)
{
  if (at_end())
    fail_at_end(what);
  const std::size_t start = position;
  while (position < text.size() && !is_blank(text[position]))
    ++position;
  return text.substr(start, position - start);
}

std::string_view Scanner::peek()
{
  const std::size_t start = position;
  const std::string_view next = at_end() ? std::string_view() : word("");
  position = start;
  return next;
}

void Scanner::expect(const std::string_view wanted)
{
  if (const std::string_view found = word(std::string(wanted).c_str()); found != wanted)
    fail("expected ", wanted, ", but found '", printable(found), "'");
}

std::string_view Scanner::line()
{
  const std::size_t end = std::min(text.find('\n', position), text.size());
  std::string_view rest = text.substr(position, end - position);
  position = std::min(end + 1, text.size());
  if (!rest.empty() && rest.back() == '\r')
    rest.remove_suffix(1);
  return rest;
}

bool Scanner::line_continues()
{
  while (position < text.size() && text[position] != '\n' && is_blank(text[position]))
    ++position;
  return position < text.size() && text[position] != '\n' && text[position] != comment;
}

void Scanner::skip_past(const std::string_view marker)
{
  const std::size_t at = text.find(marker, position);
  position = at == std::string_view::npos ? text.size() : at + marker.size();
  if (at == std::string_view::npos)
    fail_at_end(printable(marker).c_str());
}

double Scanner::real(const char *what)
{
  const std::string_view token = word(what);
  const std::optional<double> value = to_number(token);
  if (!value)
    fail("expected ", what, ", but found '", printable(token), "'");
  return *value;
}

std::int64_t Scanner::integer(const char *what)
{
  const std::string_view token = word(what);
  std::int64_t value = 0;
  if (const auto [end, error] = std::from_chars(token.data(), token.data() + token.size(), value);
      error == std::errc() && end == token.data() + token.size())
    return value;
  // Scripts often write whole numbers as 1.0 or 1e+02.
  const std::optional<double> number = to_number(token);
  if (!number || !(std::abs(*number) < 9e15) || *number != std::floor(*number))
    fail("expected ", what, ", but found '", printable(token), "'");
  return static_cast<std::int64_t>(*number);
}

double Scanner::finite(const char *what)
{
  const double value = real(what);
  if (!std::isfinite(value))
    fail(what, " is not finite");
  return value;
}

std::int64_t Scanner::index(const char *what, const std::int64_t first, const std::size_t n)
{
  const std::int64_t value = integer(what);
  if (value < first || static_cast<std::size_t>(value - first) >= n)
    fail(what, " is ", value, ", which is out of the range ", first, " to ",
         first + static_cast<std::int64_t>(n) - 1);
  return value - first;
}

std::size_t Scanner::checked_count(const std::int64_t n, const char *what,
                                   const std::size_t item_size)
{
  if (n < 0)
    fail(what, " is negative");
  if (static_cast<std::size_t>(n) > (text.size() - position) / item_size)
    fail(what, " is ", n, ", which is more than the rest of the file can hold. It may be cut off");
  return n;
}

std::string_view Scanner::raw(const std::size_t n_bytes, const char *what)
{
  is_binary = true;
  if (n_bytes > text.size() - position)
    fail_at_end(what);
  position += n_bytes;
  return text.substr(position - n_bytes, n_bytes);
}

std::string Scanner::place() const
{
  if (is_binary)
    return concatenate(file, ", byte ", position);
  return concatenate(file, ", line ", 1 + std::count(text.begin(), text.begin() + position, '\n'));
}

void Scanner::fail_at_end(const char *what) const
{
  fail("the file is cut off: it ends where ", what, " should follow");
}
} // namespace emi
