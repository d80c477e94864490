#include "equations/myokit/comments.h"

#include "equations/myokit/source_text.h"

#include <algorithm>

namespace emi::myokit
{
namespace
{
constexpr std::size_t nowhere = std::string_view::npos;

class CommentFilter
{
public:
  /// What is left of the next line.
  std::string_view filter(std::string_view line)
  {
    if (is_in_quoted_text)
    {
      is_in_quoted_text = line.find(triple_quotes) == nowhere;
      return line;
    }
    if (!is_in_block && line.substr(0, triple_quotes.size()) == triple_quotes)
    {
      is_in_block = true;
      line.remove_prefix(triple_quotes.size());
    }
    if (is_in_block)
    {
      const std::size_t end = line.find(triple_quotes);
      if (end == nowhere)
        return line_of_comment();
      is_in_block = false;
      line.remove_prefix(end + triple_quotes.size());
    }
    return filter_code(line);
  }

private:
  /// Such a line does not end a statement that a backslash has continued.
  std::string_view line_of_comment() const { return is_continued ? "\\" : ""; }

  std::string_view filter_code(const std::string_view line)
  {
    std::string_view code = line.substr(0, line.find('#'));
    const std::size_t colon = is_in_plain_text ? nowhere : code.find(':');
    if (colon != nowhere)
      if (const std::size_t start = start_of_text(code, colon);
          code.substr(start, triple_quotes.size()) == triple_quotes)
      {
        const std::size_t end = line.find(triple_quotes, start + triple_quotes.size());
        is_in_quoted_text = end == nowhere;
        is_continued = false;
        return line.substr(0, end == nowhere ? end : line.find('#', end));
      }

    const bool has_comment = code.size() < line.size();
    code = code.substr(0, code.find_last_not_of(" \t\f\v") + 1);
    if (code.empty() && has_comment)
      return line_of_comment();
    is_continued = !code.empty() && code.back() == '\\';
    is_in_plain_text = is_continued && (is_in_plain_text || colon != nowhere);
    return code;
  }

  bool is_in_block = false;
  bool is_in_quoted_text = false;
  bool is_in_plain_text = false; ///< After a colon, on a line that was continued.
  bool is_continued = false;
};
} // namespace

std::string without_comments(const std::string &text)
{
  CommentFilter comments;
  std::string result;
  for (std::size_t start = 0, end = 0; start < text.size(); start = end + 1)
  {
    end = std::min(text.find('\n', start), text.size());
    result += comments.filter(std::string_view(text).substr(start, end - start));
    result += end < text.size() ? "\n" : "";
  }
  return result;
}
} // namespace emi::myokit
