#include "equations/myokit/units.h"

#include "base/text.h"
#include "equations/compiler/graph.h"
#include "equations/myokit/expression.h"

#include <algorithm>
#include <cmath>

namespace emi::myokit
{
namespace
{
using model_file::Units;

std::optional<Units> without_prefix(const std::string &symbol)
{
  static const std::map<std::string, std::pair<const char *, double>> table{
      {"1", {"dimensionless", 1}},
      {"g", {"gram", 1}},
      {"m", {"metre", 1}},
      {"s", {"second", 1}},
      {"A", {"ampere", 1}},
      {"V", {"volt", 1}},
      {"C", {"coulomb", 1}},
      {"F", {"farad", 1}},
      {"S", {"siemens", 1}},
      {"ohm", {"ohm", 1}},
      {"J", {"joule", 1}},
      {"W", {"watt", 1}},
      {"N", {"newton", 1}},
      {"Hz", {"hertz", 1}},
      {"mol", {"mole", 1}},
      {"L", {"litre", 1}},
      {"minute", {"second", 60}},
      {"min", {"second", 60}},
      {"hour", {"second", 3600}},
      {"hr", {"second", 3600}},
      {"h", {"second", 3600}},
      {"day", {"second", 86400}},
      {"week", {"second", 604800}},
      {"wk", {"second", 604800}},
      {"year", {"second", 31557600}},
      {"yr", {"second", 31557600}},
      {"R", {"ohm", 1}}};
  if (symbol == "M" || symbol == "molar")
  {
    Units molar = Units::standard("mole");
    molar.multiply(Units::standard("litre"), -1);
    return molar;
  }
  const auto known = table.find(symbol);
  if (known == table.end())
  {
    // Units that are named after people can have a capital.
    const std::string name = fold(symbol);
    return Units::is_standard(name) ? std::optional(Units::standard(name)) : std::nullopt;
  }
  Units units = Units::standard(known->second.first);
  units.scale *= known->second.second;
  return units;
}

/// Only times, voltages and concentrations are converted, so any other symbol can be a base unit.
Units from_symbol(const std::string &symbol)
{
  static const std::map<char, int> prefixes{
      {'y', -24}, {'z', -21}, {'a', -18}, {'f', -15}, {'p', -12}, {'n', -9}, {'u', -6},
      {'m', -3},  {'c', -2},  {'d', -1},  {'h', 2},   {'k', 3},   {'M', 6},  {'G', 9},
      {'T', 12},  {'P', 15},  {'E', 18},  {'Z', 21},  {'Y', 24}};
  if (const std::optional<Units> units = without_prefix(symbol))
    return *units;
  std::optional<Units> units = without_prefix(symbol.substr(1));
  if (!units || prefixes.count(symbol[0]) == 0)
    return {1, {{symbol, 1}}};
  units->scale *= std::pow(10., prefixes.at(symbol[0]));
  return *units;
}

/// The value of an expression without variables.
std::optional<double> constant_in(const std::string &source)
{
  SourceText text("", source);
  Expression expression;
  try
  {
    expression = Expression::read(text);
    text.end_statement();
  }
  catch (const InputError &)
  {
    return std::nullopt;
  }
  std::vector<Term> stack;
  for (const Expression::Item &item : expression.items)
  {
    const std::vector<Term> operands(stack.end() - item.n_operands, stack.end());
    stack.resize(stack.size() - item.n_operands);
    const std::optional<Term> value = item.kind == Expression::Kind::number ? Term(item.number)
                                      : item.kind == Expression::Kind::call
                                          ? apply_built_in(item.text, operands)
                                          : std::nullopt;
    if (!value)
      return std::nullopt;
    stack.push_back(*value);
  }
  return Graph::as_number(stack.back());
}
} // namespace

std::optional<Units> parse_units(const std::string &text)
{
  Units units;
  const std::size_t open = std::min(text.find('('), text.size());
  if (open < text.size())
  {
    const std::optional<double> factor = constant_in(text.substr(open));
    if (!factor || !(*factor > 0) || !std::isfinite(*factor))
      return std::nullopt;
    units.scale = *factor;
  }
  for (std::size_t start = 0, end = 0; start <= open; start = end + 1)
  {
    end = std::min(text.find_first_of("*/", start), open);
    const std::vector<std::string> parts = split(text.substr(start, end - start), '^');
    const std::optional<double> exponent = parts.size() == 2 ? constant_in(parts[1]) : 1;
    if (parts.empty() || parts.size() > 2 || parts[0].empty() || !exponent)
      return std::nullopt;
    units.multiply(from_symbol(parts[0]),
                   start > 0 && text[start - 1] == '/' ? -*exponent : *exponent);
  }
  return units;
}
} // namespace emi::myokit
