#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace emi
{
std::string encode_base64(std::string_view bytes);

/**
 * Decodes until @p limit bytes are there. Blanks are skipped, and several padded pieces may follow
 * each other, as they do in VTK's files. Nothing if a character does not belong.
 */
std::optional<std::string> decode_base64(std::string_view text,
                                         std::size_t limit = std::string::npos);
} // namespace emi
