#pragma once

#include <string>

namespace emi
{
bool has_byte_order_mark(const std::string &bytes);

/// Turns UTF-8, UTF-16, UTF-32 or Windows-1252 into UTF-8, and any line ends into '\n'.
std::string decode_text(const std::string &bytes);

/// The bytes of a file. Throws InputError, which calls the file @p what.
std::string read_file(const std::string &path, const std::string &what, std::size_t size_limit);
} // namespace emi
