#include "equations/myokit/myokit_file.h"

#include "equations/model_file/translator.h"
#include "equations/myokit/comments.h"
#include "equations/myokit/definitions.h"
#include "equations/myokit/units.h"

#include <algorithm>
#include <cmath>

namespace emi::myokit
{
namespace
{
using namespace model_file;

/// Functions that call each other twice double the work with each level.
constexpr std::size_t operation_limit = 5000000;

bool is_name(const Expression::Item &item)
{
  return item.kind == Expression::Kind::name || item.kind == Expression::Kind::derivative;
}

/// `infinity` and `nan` are no values for an entry, so a variable with one is no constant.
bool needs_equation(const Expression::Item &item)
{
  return is_name(item) || !std::isfinite(item.number);
}

/// Each variable of the file is one quantity, with the same number.
class MyokitFile final : public ModelFile
{
public:
  MyokitFile(const std::string &file, const std::string &text) : model(file, without_comments(text))
  {
    path = file;
    digest = digest_of(text);
    DistinctNames names;
    for (const Definitions::Variable &variable : model.variables)
    {
      const std::vector<Expression::Item> &items = variable.expression.items;
      quantities.push_back(
          {names.add(variable.name), units_text(variable).value_or(""), variable.is_state,
           variable.is_state || std::any_of(items.begin(), items.end(), needs_equation)});
    }
    if (std::none_of(quantities.begin(), quantities.end(),
                     [](const Quantity &quantity) { return quantity.is_state; }))
      Position().fail(path, "the model has no differential equation");
    time = bound_to("time");
    pace = bound_to("pace");
    if (time == no_index)
      Position().fail(path, "no variable has 'bind time', so the unit of time is not known");
  }

  Term equation(const unsigned quantity, Translator &translator) const override
  {
    return evaluate(model.variables[quantity].expression, nullptr, quantity, translator);
  }

  Term initial_value(const unsigned quantity, Translator &translator) const override
  {
    const Definitions::Variable &variable = model.variables[quantity];
    if (variable.is_state && !variable.initial_value)
      fail(quantity, "'" + variable.name + "' has no initial value");
    return evaluate(variable.is_state ? *variable.initial_value : variable.expression, nullptr,
                    quantity, translator);
  }

  std::vector<unsigned> named_by(const unsigned quantity) const override
  {
    std::vector<unsigned> named;
    for (const Expression::Item &item : model.variables[quantity].expression.items)
      if (is_name(item))
        named.push_back(item.target);
    return named;
  }

  std::optional<Units> units_of(const unsigned quantity) const override
  {
    const std::optional<std::string> text = units_text(model.variables[quantity]);
    std::optional<Units> units = text ? parse_units(*text) : std::nullopt;
    if (text && !units)
      fail(quantity, "the units [" + *text + "] have a bad symbol, exponent or multiplier");
    return units;
  }

  std::set<unsigned> annotated_as(const std::string &term) const override
  {
    static const std::map<std::string, std::string> labels{
        {"membrane_voltage", "membrane_potential"},
        {"membrane_stimulus_current", "stimulus_current"},
        {"extracellular_sodium_concentration", "Na_o"},
        {"extracellular_potassium_concentration", "K_o"},
        {"extracellular_calcium_concentration", "Ca_o"},
        {"membrane_fast_sodium_current", "I_Na"},
        {"membrane_L_type_calcium_current", "I_CaL"}};
    const auto name = labels.find(term);
    if (const auto label = model.labels.find(name == labels.end() ? term : name->second);
        label != model.labels.end())
      return {label->second};
    if (const auto annotation = model.annotations.find(term); annotation != model.annotations.end())
      return {annotation->second};
    return {};
  }

  [[noreturn]] void fail(const unsigned quantity, const std::string &complaint) const override
  {
    model.variables[quantity].position.fail(path, complaint);
  }

private:
  static std::optional<std::string> units_text(const Definitions::Variable &variable)
  {
    if (variable.units || (variable.is_state && !variable.initial_value))
      return variable.units;
    return (variable.is_state ? *variable.initial_value : variable.expression).units;
  }

  unsigned bound_to(const std::string &input) const
  {
    const auto binding = model.bindings.find(input);
    if (binding == model.bindings.end())
      return no_index;
    if (quantities[binding->second].is_state)
      fail(binding->second, "a state cannot have 'bind " + input + "'");
    return binding->second;
  }

  /// In a function's body, names stand for the @p arguments. Faults are laid to @p user.
  Term evaluate(const Expression &expression, const std::vector<Term> *arguments,
                const unsigned user, Translator &translator) const
  {
    std::vector<Term> stack;
    for (const Expression::Item &item : expression.items)
      if (item.kind == Expression::Kind::number)
        stack.emplace_back(item.number);
      else if (item.kind == Expression::Kind::derivative)
        stack.push_back(translator.rate(item.target));
      else if (item.kind == Expression::Kind::name)
        stack.push_back(arguments != nullptr ? (*arguments)[item.target]
                                             : translator.value(item.target));
      else
      {
        const std::vector<Term> operands(stack.end() - item.n_operands, stack.end());
        stack.resize(stack.size() - item.n_operands);
        stack.push_back(call(item, operands, user, translator));
      }
    return stack.back();
  }

  Term call(const Expression::Item &item, const std::vector<Term> &operands, const unsigned user,
            Translator &translator) const
  {
    const Position position{item.line, model.variables[user].position.component};
    if (const std::optional<Term> result = apply_built_in(item.text, operands))
      return *result;
    const auto function = model.functions.find({item.text, operands.size()});
    if (function == model.functions.end())
      position.fail(path, "the function '", item.text, "' with ", operands.size(),
                    " operands is not defined");
    translator.n_operations += function->second.body.items.size();
    if (++translator.depth > depth_limit || translator.n_operations > operation_limit)
      position.fail(path, "the function '", item.text, "' calls itself, or is nested too deeply");
    const Term result = evaluate(function->second.body, &operands, user, translator);
    --translator.depth;
    return result;
  }

  Definitions model;
};
} // namespace

std::unique_ptr<const ModelFile> read_myokit(const std::string &path, const std::string &text)
{
  return std::make_unique<MyokitFile>(path, text);
}
} // namespace emi::myokit
