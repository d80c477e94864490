#include "base/input_file.h"

#include <emi/base/error.h>

#include <boost/locale/encoding_utf.hpp>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <iconv.h>
#include <vector>

namespace emi
{
namespace
{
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
