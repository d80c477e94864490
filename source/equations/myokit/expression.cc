#include "equations/myokit/expression.h"

#include "equations/model_file/model_file.h"
#include "equations/model_file/operators.h"

#include <algorithm>
#include <array>

namespace emi::myokit
{
namespace
{
constexpr unsigned prefix_precedence = 5;

/// With their precedences. A symbol stands before those that begin it.
constexpr std::array<std::pair<std::string_view, unsigned>, 15> infix_operators{{{"and", 1},
                                                                                 {"or", 1},
                                                                                 {"==", 2},
                                                                                 {"!=", 2},
                                                                                 {"<=", 2},
                                                                                 {">=", 2},
                                                                                 {"<", 2},
                                                                                 {">", 2},
                                                                                 {"+", 3},
                                                                                 {"-", 3},
                                                                                 {"*", 4},
                                                                                 {"//", 4},
                                                                                 {"/", 4},
                                                                                 {"%", 4},
                                                                                 {"^", 6}}};

class Parser
{
public:
  explicit Parser(SourceText &text) : text(text) {}

  /// Reads operands that are joined by operators of more than that precedence.
  void read_above(const unsigned precedence)
  {
    if (++depth > model_file::depth_limit)
      text.fail("the mathematics is nested too deeply");
    read_operand();
    for (;;)
    {
      const auto *next = std::find_if(infix_operators.begin(), infix_operators.end(),
                                      [&](const auto &known) { return text.has(known.first); });
      if (next == infix_operators.end() || next->second <= precedence)
        break;
      text.take(next->first);
      read_above(next->second);
      add_call(std::string(next->first), 2);
    }
    --depth;
  }

  Expression expression;

private:
  void add_call(const std::string &name, const unsigned n_operands)
  {
    expression.items.push_back({Expression::Kind::call, name, text.position.line, 0, n_operands});
  }

  void read_operand()
  {
    for (const char *prefix : {"+", "-", "not"})
      if (text.take(prefix))
      {
        read_above(prefix_precedence);
        return add_call(prefix, 1);
      }
    if (text.take("("))
    {
      read_above(0);
      text.expect(")");
    }
    else if (const std::optional<double> number = text.number())
    {
      expression.items.push_back({Expression::Kind::number, "", text.position.line, *number});
      expression.units = text.units();
    }
    else if (text.has_name())
      read_name_or_call();
    else
      text.fail_to_find("a number, a name or '('");
  }

  void read_name_or_call()
  {
    const unsigned line = text.position.line;
    const std::string name = text.name(true);
    if (!text.take("("))
    {
      expression.items.push_back({Expression::Kind::name, name, line});
      return;
    }
    if (name == "dot")
      expression.items.push_back({Expression::Kind::derivative, text.name(true), line});
    else
    {
      unsigned n_operands = 0;
      for (; n_operands == 0 ? !text.has(")") : text.take(","); ++n_operands)
        read_above(0);
      add_call(name, n_operands);
    }
    text.expect(")");
  }

  SourceText &text;
  unsigned depth = 0;
};
} // namespace

Expression Expression::read(SourceText &text)
{
  Parser parser(text);
  parser.read_above(0);
  if (parser.expression.items.size() > 1)
    parser.expression.units.reset();
  return std::move(parser.expression);
}

std::optional<Term> apply_built_in(const std::string &name, const std::vector<Term> &x)
{
  using model_file::apply_operator;
  static const std::map<std::string, std::string_view> in_mathml{
      {"+", "plus"},       {"-", "minus"}, {"*", "times"}, {"/", "divide"},    {"^", "power"},
      {"==", "eq"},        {"!=", "neq"},  {"<", "lt"},    {">", "gt"},        {"<=", "leq"},
      {">=", "geq"},       {"and", "and"}, {"or", "or"},   {"not", "not"},     {"sqrt", "root"},
      {"sin", "sin"},      {"cos", "cos"}, {"tan", "tan"}, {"asin", "arcsin"}, {"acos", "arccos"},
      {"atan", "arctan"},  {"exp", "exp"}, {"log", "ln"},  {"log10", "log"},   {"floor", "floor"},
      {"ceil", "ceiling"}, {"abs", "abs"}};

  if (name == "log" && x.size() == 2)
    return apply_operator("log", {x[0]}, x[1]);
  if (name == "//" || name == "%")
  {
    // Both round towards minus infinity, unlike MathML's.
    const Term quotient = *apply_operator("floor", {x[0] / x[1]}, std::nullopt);
    return name == "//" ? quotient : x[0] - x[1] * quotient;
  }
  if ((name == "if" && x.size() == 3) || (name == "piecewise" && x.size() > 2 && x.size() % 2 == 1))
  {
    Term result = x.back();
    for (std::size_t k = x.size() - 1; k > 0; k -= 2)
      result = choose(x[k - 2], x[k - 1], result);
    return result;
  }
  const auto known = in_mathml.find(name);
  return known == in_mathml.end() ? std::nullopt : apply_operator(known->second, x, std::nullopt);
}
} // namespace emi::myokit
