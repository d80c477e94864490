#include "parameters/expression.h"

#include "base/hash.h"
#include "base/text.h"

#include <emi/base/error.h>

#include <muParser.h>

#include <memory>

namespace emi
{
namespace
{
class Expression
{
public:
  Expression(const std::string &text, const std::uint64_t seed, const double default_value)
      : seed(seed)
  {
    for (unsigned i = 0; i < names.size(); ++i)
      parser.DefineVar(names[i], &values[i]);
    parser.DefineConst("pi", M_PI);
    parser.DefineConst("default", default_value);
    parser.DefineFun("if", choose);
    parser.DefineFun("floor", round_down);
    parser.DefineFun("mod", modulo);
    parser.DefineFun("pow", power);
    parser.DefineFunUserData("draw", draw, this, false);
    parser.SetExpr(text);
    parser.Eval();
    if (parser.GetNumResults() != 1)
      throw InputError("has a comma between values; the decimal mark is a point");
    is_constant = parser.GetUsedVar().empty() && text.find("draw") == std::string::npos;
  }

  double operator()(const Place &place)
  {
    // The numbers depend on the cell or junction alone, and so not on the ranks.
    stream = mix(mix(mix(0, seed), place.cell), place.other_cell);
    values = {place.position[0],
              place.position[1],
              place.position[2],
              static_cast<double>(place.tag),
              static_cast<double>(place.cell),
              place.along,
              static_cast<double>(place.other_tag),
              static_cast<double>(place.other_cell),
              place.disc ? 1. : 0.,
              draw(this, 0)};
    return parser.Eval();
  }

  static constexpr std::array<const char *, 10> names{
      "x", "y", "z", "tag", "cell", "along", "other_tag", "other_cell", "disc", "random"};
  bool is_constant = false;

private:
  static double choose(const double test, const double a, const double b)
  {
    return test != 0 ? a : b;
  }
  static double round_down(const double a) { return std::floor(a); }
  static double modulo(const double a, const double b) { return a - b * std::floor(a / b); }
  static double power(const double a, const double b) { return std::pow(a, b); }
  static double draw(void *self, const double k)
  {
    return to_unit_interval(mix(static_cast<Expression *>(self)->stream, std::llround(k)));
  }

  mu::Parser parser;
  std::array<double, names.size()> values{};
  std::uint64_t seed;
  std::uint64_t stream = 0;
};

/// muparser reads a lone '=' as an assignment, which is never what the user meant.
bool has_assignment(const std::string &text)
{
  for (std::size_t i = 1; i < text.size(); ++i)
    if (text[i] == '=' && text[i + 1] != '=' &&
        std::string_view("<>!=").find(text[i - 1]) == std::string_view::npos)
      return true;
  return false;
}
} // namespace

Field compile_expression(const std::string &text, const std::uint64_t seed,
                         const double default_value)
{
  if (text.size() >= static_cast<std::size_t>(mu::MaxLenExpression))
    throw InputError("is too long: it has ", text.size(),
                     " characters, and an expression may have ", mu::MaxLenExpression - 1);
  if (has_assignment(text))
    throw InputError("has a single '='; write '==' to compare");
  try
  {
    const auto expression = std::make_shared<Expression>(text, seed, default_value);
    if (expression->is_constant)
      return {(*expression)({})};
    return Field([expression](const Place &place) { return (*expression)(place); });
  }
  catch (const mu::ParserError &error)
  {
    std::string variables;
    for (const char *name : Expression::names)
      variables.append(variables.empty() ? "" : ", ").append(name);
    throw InputError("is neither a number nor an expression of ", variables, " (",
                     abbreviate(error.GetMsg()), ")");
  }
}
} // namespace emi
