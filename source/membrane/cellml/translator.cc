#include "membrane/cellml/translator.h"

#include "base/text.h"
#include "membrane/cellml/mathml.h"

namespace emi::cellml
{
namespace
{
constexpr unsigned depth_limit = 500;
}

Term Translator::memoized(const unsigned quantity, const bool is_rate,
                          const std::function<Term()> &compute)
{
  std::optional<Term> &known = (is_rate ? rates : values)[quantity];
  if (known)
    return *known;
  const FlatModel::Quantity &own = model.quantities[quantity];
  const FlatModel::Variable &variable = model.variables[own.variable];
  char &open = is_open[2 * quantity + (is_rate ? 1 : 0)];
  if (open != 0 || ++depth > depth_limit)
    model.fail(variable.component, own.expression.empty() ? variable.element : own.expression, "'",
               variable.name,
               open != 0 ? "' depends on itself. Such implicit equations are not supported"
                         : "' is nested too deeply");
  open = 1;
  known = compute();
  open = 0;
  --depth;
  return *known;
}

Term Translator::value(const unsigned quantity)
{
  const FlatModel::Quantity &own = model.quantities[quantity];
  const auto from_file = [&]
  {
    return own.expression.empty() || own.is_state()
               ? initial_value(quantity)
               : translate(model.variables[own.variable].component, own.expression);
  };
  return memoized(quantity, false,
                  [&]
                  {
                    const std::optional<Term> replacement = replace(quantity, from_file);
                    return replacement ? *replacement : from_file();
                  });
}

Term Translator::rate(const unsigned quantity)
{
  const FlatModel::Quantity &own = model.quantities[quantity];
  return memoized(quantity, true,
                  [&]
                  {
                    return translate(model.variables[own.variable].component, own.expression) *
                           model.conversion(model.quantities[model.time].variable, own.time);
                  });
}

Term Translator::initial_value(const unsigned quantity)
{
  const FlatModel::Quantity &own = model.quantities[quantity];
  const FlatModel::Variable &variable =
      model.variables[own.initial == no_index ? own.variable : own.initial];
  if (own.initial == no_index)
    model.fail(variable.component, variable.element, "'", variable.name,
               own.is_state() ? "' has no initial value" : "' has neither a value nor an equation");
  const std::string text = trim(attribute(variable.element, "initial_value"));
  const double factor = model.conversion(own.initial, own.variable);
  if (const std::optional<double> number = to_number(text))
    return factor * *number;
  return factor * value_of_variable(model.variable_in(variable.component, text, variable.element));
}

Term Translator::value_of_variable(const unsigned variable)
{
  const unsigned quantity = model.variables[variable].quantity;
  return value(quantity) * model.conversion(model.quantities[quantity].variable, variable);
}

Term Translator::translate(const unsigned component, const pugi::xml_node &node)
{
  if (++depth > depth_limit)
    model.fail(component, node, "the mathematics is nested too deeply");
  const Term result = translate_element(component, unwrapped(node));
  --depth;
  return result;
}

Term Translator::translate_element(const unsigned component, const pugi::xml_node &node)
{
  const std::string_view kind = local_name(node);
  if (kind == "ci")
    return value_of_variable(model.variable_in(component, node.text().get(), node));
  if (kind == "cn")
    return translate_number(component, node);
  if (kind == "apply")
    return translate_apply(component, node);
  if (kind == "piecewise")
    return translate_piecewise(component, node);
  if (const std::optional<Term> constant = named_constant(kind))
    return *constant;
  model.fail(component, node.empty() ? model.components[component].element : node,
             "the MathML element '", kind, "' is not supported");
}

double Translator::translate_number(const unsigned component, const pugi::xml_node &node) const
{
  const std::string first = trim(node.text().get());
  const std::string second = trim(child(node, "sep").next_sibling().value());
  const std::string type = attribute(node, "type");
  std::optional<double> number =
      to_number(type == "e-notation" && !second.empty() ? first + "e" + second : first);
  if (const std::optional<double> divisor = to_number(second); type == "rational")
    number = number && divisor ? std::optional(*number / *divisor) : std::nullopt;
  if (const std::string base = attribute(node, "base"); !number || !(base.empty() || base == "10"))
    model.fail(component, node, "'", first.substr(0, 40), "' is not a decimal number");
  return *number;
}

Term Translator::translate_apply(const unsigned component, const pugi::xml_node &node)
{
  const std::vector<pugi::xml_node> parts = children(node);
  const std::string_view name = parts.empty() ? "" : local_name(parts[0]);
  if (name == "diff")
  {
    const auto [variable, time] = model.derivative_in(component, node);
    const unsigned quantity = model.variables[variable].quantity;
    if (!model.quantities[quantity].is_state() || model.variables[time].quantity != model.time)
      model.fail(component, node, "the derivative of '", model.variables[variable].name,
                 "' is used, but no equation gives it");
    return rate(quantity) * (model.conversion(model.quantities[quantity].variable, variable) /
                             model.conversion(model.quantities[model.time].variable, time));
  }
  // Some editors wrap a lone operand.
  if (parts.size() == 1 && (name == "piecewise" || name == "apply" || name == "ci" || name == "cn"))
    return translate(component, parts[0]);

  std::vector<Term> operands;
  std::optional<Term> qualifier;
  for (std::size_t k = 1; k < parts.size(); ++k)
    if (local_name(parts[k]) == "degree" || local_name(parts[k]) == "logbase")
      qualifier = translate(component, child(parts[k], ""));
    else
      operands.push_back(translate(component, parts[k]));
  const std::optional<Term> result = apply_operator(name, operands, qualifier);
  if (!result)
    model.fail(component, node, "the operator '", name, "' with ", operands.size(),
               " operands is not supported");
  return *result;
}

Term Translator::translate_piecewise(const unsigned component, const pugi::xml_node &node)
{
  // Files without an `otherwise` either cover all cases, or mean zero.
  const pugi::xml_node otherwise = child(node, "otherwise");
  Term result = otherwise.empty() ? Term(0) : translate(component, child(otherwise, ""));
  const std::vector<pugi::xml_node> pieces = children(node, "piece");
  for (auto piece = pieces.rbegin(); piece != pieces.rend(); ++piece)
  {
    const std::vector<pugi::xml_node> parts = children(*piece);
    if (parts.size() != 2)
      model.fail(component, *piece, "a piece needs a value and a condition");
    const Term condition = translate(component, parts[1]);
    result = choose(condition, translate(component, parts[0]), result);
  }
  return result;
}
} // namespace emi::cellml
