#include "base/base64.h"

#include <array>

namespace emi
{
namespace
{
constexpr std::string_view alphabet =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
}

std::string encode_base64(const std::string_view bytes)
{
  std::string text;
  for (std::size_t i = 0; i < bytes.size(); i += 3)
  {
    unsigned bits = 0;
    for (std::size_t k = i; k < i + 3; ++k)
      bits = bits << 8 | (k < bytes.size() ? static_cast<unsigned char>(bytes[k]) : 0U);
    for (std::size_t k = 0; k < 4; ++k)
      text += i + k <= bytes.size() ? alphabet[bits >> (18 - 6 * k) & 63] : '=';
  }
  return text;
}

std::optional<std::string> decode_base64(const std::string_view text, const std::size_t limit)
{
  std::array<int, 256> digits{};
  digits.fill(-1);
  for (std::size_t k = 0; k < alphabet.size(); ++k)
    digits[static_cast<unsigned char>(alphabet[k])] = static_cast<int>(k);

  std::string bytes;
  unsigned bits = 0;
  unsigned n_bits = 0;
  for (std::size_t i = 0; i < text.size() && bytes.size() < limit; ++i)
    if (const int digit = digits[static_cast<unsigned char>(text[i])]; digit >= 0)
    {
      bits = bits << 6 | static_cast<unsigned>(digit);
      n_bits += 6;
      if (n_bits >= 8)
      {
        n_bits -= 8;
        bytes += static_cast<char>(bits >> n_bits & 255);
      }
    }
    else if (text[i] == '=')
      n_bits = 0;
    else if (static_cast<unsigned char>(text[i]) > ' ')
      return std::nullopt;
  return bytes;
}
} // namespace emi
