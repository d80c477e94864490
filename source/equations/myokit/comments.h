#pragma once

#include <string>

namespace emi::myokit
{
/**
 * The text of a `.mmt` file without its comments, and with each line where it was.
 *
 * A comment runs from a `#` to the end of its line, or is a block in triple quotes that open at the
 * very start of a line. Triple quotes after a colon hold free text, which has no comments.
 */
std::string without_comments(const std::string &text);
} // namespace emi::myokit
