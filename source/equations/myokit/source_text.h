#pragma once

#include <emi/base/error.h>

#include <optional>
#include <string_view>

namespace emi::myokit
{
/// Where something stands in a file, for messages.
struct Position
{
  template <typename... Parts>
  [[noreturn]] void fail(const std::string &path, const Parts &...parts) const
  {
    throw InputError(path, ", line ", line, ": ",
                     component.empty() ? "" : "in the component '" + component + "', ", parts...,
                     ".");
  }

  unsigned line = 1;
  std::string component;
};

constexpr std::string_view triple_quotes = R"(""")";

/// Where the free text after the @p colon of a key begins. A key can have parts, as in `a:b: text`.
std::size_t start_of_text(std::string_view text, std::size_t colon);

/**
 * Reads the words of a `.mmt` file, statement by statement. A statement ends with its line, unless
 * that ends with a backslash or within parentheses.
 */
class SourceText
{
public:
  /// The text must be without_comments(), and outlive this object.
  SourceText(std::string path, std::string_view text) : path(std::move(path)), rest(text) {}

  /// Moves to the next statement, and returns its indentation; or nothing at the end.
  std::optional<unsigned> next_statement();

  /// Throws unless the statement has been read to its end.
  void end_statement();

  /// Whether @p symbol comes next. A word must be whole.
  bool has(std::string_view symbol);

  /// The same, and moves past it.
  bool take(std::string_view symbol);
  void expect(std::string_view symbol);

  bool has_name();

  /// With @p may_be_qualified, also `component.variable`.
  std::string name(bool may_be_qualified = false);

  std::optional<double> number();

  /// What stands between square brackets, if those come next.
  std::optional<std::string> units();

  /// If a colon comes next: the free text after it, up to the end of the statement.
  std::optional<std::string> remark();

  template <typename... Parts>
  [[noreturn]] void fail(const Parts &...parts) const
  {
    position.fail(path, parts...);
  }

  /// Says that @p wanted should have come next.
  [[noreturn]] void fail_to_find(const std::string &wanted);

  Position position;

private:
  void skip_blanks();
  std::string_view advance(std::size_t n);

  std::string path;
  std::string_view rest;
  unsigned open_parentheses = 0;
};
} // namespace emi::myokit
