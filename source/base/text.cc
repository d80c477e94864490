#include "base/text.h"

#include <emi/base/error.h>

#include <boost/locale/encoding_utf.hpp>

#include <cerrno>
#include <charconv>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <iconv.h>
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

/// A byte that is not valid in the encoding becomes U+FFFD.
std::string to_utf8(std::string bytes, const char *encoding)
{
  iconv_t converter = iconv_open("UTF-8", encoding);
  std::string text(3 * bytes.size(), '\0');
  char *in = bytes.data();
  char *out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  while (in_left > 0)
    if (iconv(converter, &in, &in_left, &out, &out_left) == static_cast<std::size_t>(-1))
    {
      out = std::copy_n("\xEF\xBF\xBD", 3, out);
      out_left -= 3;
      ++in;
      --in_left;
    }
  iconv_close(converter);
  text.resize(text.size() - out_left);
  return text;
}

bool is_utf8(const std::string &bytes)
{
  return boost::locale::conv::utf_to_utf<char>(bytes) == bytes;
}

const char *wide_encoding(const std::string &bytes)
{
  const auto starts_with = [&](const std::string_view mark)
  { return bytes.compare(0, mark.size(), mark) == 0; };
  using namespace std::string_view_literals;
  if (starts_with("\xFF\xFE\0\0"sv) || starts_with("\0\0\xFE\xFF"sv))
    return "UTF-32";
  if (starts_with("\xFF\xFE") || starts_with("\xFE\xFF"))
    return "UTF-16";
  if (bytes.size() >= 2 && (bytes[0] == 0) != (bytes[1] == 0))
    return bytes[0] == 0 ? "UTF-16BE" : "UTF-16LE";
  return nullptr;
}

void replace_all(std::string &text, const std::string_view from, const std::string_view to)
{
  std::string result;
  std::size_t done = 0;
  for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, done))
  {
    result.append(text, done, at - done).append(to);
    done = at + from.size();
  }
  text = result.append(text, done);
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

bool has_byte_order_mark(const std::string &bytes)
{
  return bytes.rfind("\xEF\xBB\xBF", 0) == 0 || bytes.rfind("\xFF\xFE", 0) == 0 ||
         bytes.rfind("\xFE\xFF", 0) == 0;
}

std::string decode_text(const std::string &bytes)
{
  std::string text;
  if (const char *encoding = wide_encoding(bytes))
    text = to_utf8(bytes, encoding);
  else
    text = is_utf8(bytes) ? bytes : to_utf8(bytes, "CP1252");

  replace_all(text, "\r\n", "\n");
  replace_all(text, "\r", "\n");
  replace_all(text, "\uFEFF", "");
  replace_all(text, "\u200B", "");
  // Word processors and PDF files leave these in text that was copied from them.
  replace_all(text, "\u00A0", " ");
  replace_all(text, "\u2212", "-");
  return text;
}

std::string read_file(const std::string &path, const std::string &what,
                      const std::size_t size_limit)
{
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored))
    throw InputError("The ", what, " '", path, "' is a directory. Name a file.");
  std::ifstream file(path, std::ios::binary);
  if (!file)
    throw InputError("Cannot open the ", what, " '", path, "': ", std::strerror(errno), ".");

  std::string bytes;
  if (const auto size = std::filesystem::file_size(path, ignored); size <= size_limit)
    bytes.reserve(size);
  std::vector<char> chunk(1 << 16);
  while (file.read(chunk.data(), static_cast<std::streamsize>(chunk.size())) || file.gcount() > 0)
  {
    bytes.append(chunk.data(), file.gcount());
    if (bytes.size() > size_limit)
      throw InputError("The ", what, " '", path, "' is larger than the limit of ", size_limit >> 20,
                       " MiB. Is it the right file?");
  }
  return bytes;
}
} // namespace emi
