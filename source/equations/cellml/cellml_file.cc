#include "equations/cellml/cellml_file.h"

#include "base/text.h"
#include "equations/cellml/flat_model.h"
#include "equations/model_file/operators.h"
#include "equations/model_file/translator.h"

namespace emi::cellml
{
namespace
{
using namespace model_file;

/// Turns MathML into terms. The quantities that it names come from a Translator.
struct MathReader
{
  Term initial_value(unsigned quantity);
  Term value_of_variable(unsigned variable);
  Term translate(unsigned component, const pugi::xml_node &node);
  Term translate_element(unsigned component, const pugi::xml_node &node);
  Term translate_apply(unsigned component, const pugi::xml_node &node);
  Term translate_piecewise(unsigned component, const pugi::xml_node &node);
  double translate_number(unsigned component, const pugi::xml_node &node) const;

  const FlatModel &model;
  Translator &translator;
};

Term MathReader::initial_value(const unsigned quantity)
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

Term MathReader::value_of_variable(const unsigned variable)
{
  const unsigned quantity = model.variables[variable].quantity;
  return translator.value(quantity) *
         model.conversion(model.quantities[quantity].variable, variable);
}

Term MathReader::translate(const unsigned component, const pugi::xml_node &node)
{
  if (++translator.depth > depth_limit)
    model.fail(component, node, "the mathematics is nested too deeply");
  const Term result = translate_element(component, unwrapped(node));
  --translator.depth;
  return result;
}

Term MathReader::translate_element(const unsigned component, const pugi::xml_node &node)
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

double MathReader::translate_number(const unsigned component, const pugi::xml_node &node) const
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

Term MathReader::translate_apply(const unsigned component, const pugi::xml_node &node)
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
    return translator.rate(quantity) *
           (model.conversion(model.quantities[quantity].variable, variable) /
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

Term MathReader::translate_piecewise(const unsigned component, const pugi::xml_node &node)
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

class CellmlFile final : public ModelFile
{
public:
  explicit CellmlFile(const std::string &file) : model(file)
  {
    path = file;
    digest = model.root->digest;
    time = model.time;
    for (const FlatModel::Quantity &quantity : model.quantities)
    {
      const FlatModel::Variable &variable = model.variables[quantity.variable];
      quantities.push_back({variable.name, attribute(variable.element, "units"),
                            quantity.is_state(), !quantity.expression.empty()});
    }
  }

  Term equation(const unsigned quantity, Translator &translator) const override
  {
    const FlatModel::Quantity &own = model.quantities[quantity];
    const Term value = MathReader{model, translator}.translate(component_of(own), own.expression);
    return own.is_state() ? value * model.conversion(model.quantities[time].variable, own.time)
                          : value;
  }

  Term initial_value(const unsigned quantity, Translator &translator) const override
  {
    return MathReader{model, translator}.initial_value(quantity);
  }

  std::vector<unsigned> named_by(const unsigned quantity) const override
  {
    const FlatModel::Quantity &user = model.quantities[quantity];
    std::vector<pugi::xml_node> names = descendants(user.expression, "ci");
    if (local_name(user.expression) == "ci")
      names.push_back(user.expression);
    std::vector<unsigned> named;
    for (const pugi::xml_node &name : names)
      named.push_back(
          model.variables[model.variable_in(component_of(user), name.text().get(), name)].quantity);
    return named;
  }

  std::optional<Units> units_of(const unsigned quantity) const override
  {
    return model.units(model.quantities[quantity].variable);
  }

  std::set<unsigned> annotated_as(const std::string &term) const override
  {
    return model.annotated_as(term);
  }

  [[noreturn]] void fail(const unsigned quantity, const std::string &complaint) const override
  {
    const FlatModel::Quantity &own = model.quantities[quantity];
    model.fail(component_of(own),
               own.expression.empty() ? model.variables[own.variable].element : own.expression,
               complaint);
  }

private:
  unsigned component_of(const FlatModel::Quantity &quantity) const
  {
    return model.variables[quantity.variable].component;
  }

  FlatModel model;
};
} // namespace

std::unique_ptr<const ModelFile> read_cellml(const std::string &path)
{
  return std::make_unique<CellmlFile>(path);
}
} // namespace emi::cellml
