#include "parameters/expression.h"

#include "base/hash.h"
#include "base/text.h"
#include "parameters/bounding.h"

#include <optional>

namespace emi
{
namespace
{
/// In the order of the bits of Formula::Input.
constexpr std::array<const char *, 12> variable_names{"x",    "y",     "z",         "tag",
                                                      "cell", "along", "other_tag", "other_cell",
                                                      "disc", "axial", "t",         "random"};
constexpr std::size_t place_of_time = 10;

constexpr const char *own_column = "_column";
constexpr const char *other_column = "_other_column";

/// muparser reads a lone '=' as an assignment, which is never what the user meant.
bool has_assignment(const std::string &text)
{
  for (std::size_t i = 1; i < text.size(); ++i)
    if (text[i] == '=' && text[i + 1] != '=' &&
        std::string_view("<>!=").find(text[i - 1]) == std::string_view::npos)
      return true;
  return false;
}

/// Gives @p parser our functions and its text. @p expected completes the message if that fails.
void parse(mu::Parser &parser, const std::string &text, const std::string &description,
           const std::string &expected)
{
  if (text.size() >= static_cast<std::size_t>(mu::MaxLenExpression))
    throw InputError(description, " is too long: it has ", text.size(),
                     " characters, and an expression may have ", mu::MaxLenExpression - 1,
                     ". A 'Cell table' takes a value for each cell.");
  if (has_assignment(text))
    throw InputError(description, " has a single '='; write '==' to compare.");
  parser.DefineConst("pi", M_PI);
  parser.DefineFun(
      "if", +[](const double test, const double a, const double b) { return test != 0 ? a : b; });
  parser.DefineFun(
      "floor", +[](const double a) { return std::floor(a); });
  parser.DefineFun(
      "mod", +[](const double a, const double b) { return a - b * std::floor(a / b); });
  parser.DefineFun(
      "pow", +[](const double a, const double b) { return std::pow(a, b); });
  try
  {
    // Its optimiser cuts constants to integers before '&&' and '||', so that 0.5 would be false.
    if (text.find_first_of("&|") != std::string::npos)
      parser.EnableOptimizer(false);
    parser.SetExpr(text);
    parser.Eval();
  }
  catch (const mu::ParserError &error)
  {
    throw InputError(description, " ", expected, " (", abbreviate(error.GetMsg()), ").");
  }
  if (parser.GetNumResults() != 1)
    throw InputError(description, " has a comma between values; the decimal mark is a point.");
}

class Expression final : public Formula
{
public:
  Expression(const ExpressionSource &source, ExpressionEntry its_entry)
      : entry(std::move(its_entry)), table(source.table)
  {
    prepare(parser, source.text);
    const mu::varmap_type used = parser.GetUsedVar();
    for (unsigned i = 0; i < variable_names.size(); ++i)
      read |= used.count(variable_names[i]) << i;
    const auto calls = [&](const char *name)
    { return source.text.find(name) != std::string::npos; };
    if (calls("draw") || (read & chance) != 0)
      read |= chance | cell | other_cell;
    if (table && calls(own_column))
      read |= table->is_by_tag() ? tag : cell;
    if (table && calls(other_column))
      read |= other_cell | other_tag;
    if ((read & time) == 0)
      return;
    step_by_step.emplace().EnableOptimizer(false);
    prepare(*step_by_step, source.text);
    machine.emplace(*step_by_step, &values[place_of_time]);
  }

  unsigned inputs() const override { return read; }

  double value(const Place &place, const double moment) const override
  {
    go_to(place, moment, true);
    const double result = parser.Eval();
    if (const std::string reason = objection(result, entry.range, entry.unit); !reason.empty())
      throw InputError(
          entry.description, " is ", result,
          (read & of_place) == 0 ? "" : " at " + format_position(place.position, entry.dimension),
          (read & time) == 0 ? "" : " at " + format_number(moment, 6) + " ms", ", but ", reason,
          ".");
    return result;
  }

  Bounds bounds(const Place &place, const double from, const double to) const override
  {
    go_to(place, from, false);
    return machine->run(from, to);
  }

private:
  void prepare(mu::Parser &target, const std::string &text)
  {
    for (unsigned i = 0; i < variable_names.size(); ++i)
      target.DefineVar(variable_names[i], &values[i]);
    target.DefineConst("default", entry.default_value);
    target.DefineFunUserData("draw", draw, this, false);
    if (table)
    {
      target.DefineFunUserData(own_column, look_up<false>, this, false);
      target.DefineFunUserData(other_column, look_up<true>, this, false);
    }
    parse(target, text, entry.description,
          "is neither a number nor an expression of " +
              join({variable_names.begin(), variable_names.end()}, ", ") +
              ", the 'Constants' and the columns of a 'Cell table'");
  }

  void go_to(const Place &place, const double moment, const bool needs_values) const
  {
    // The numbers depend on the cell or junction alone, and so not on the ranks.
    stream = mix(mix(mix(0, entry.seed), place.cell), place.other_cell);
    present = &place;
    is_strict = needs_values;
    std::copy_n(inputs_at(place).begin(), place_of_time, values.begin());
    values[place_of_time] = moment;
    values.back() = to_unit_interval(mix(stream, 0));
  }

  static double draw(void *self, const double k)
  {
    return to_unit_interval(mix(static_cast<Expression *>(self)->stream, std::llround(k)));
  }

  template <bool of_other_cell>
  static double look_up(void *expression, const double number)
  {
    const Expression &self = *static_cast<Expression *>(expression);
    if (self.present == nullptr)
      return NAN;
    const Place &place = *self.present;
    if (of_other_cell && place.other_cell < 0 && self.is_strict)
      throw InputError(self.entry.description,
                       " asks for the other cell's value, away from a junction.");
    const std::int64_t key = self.table->is_by_tag() ? (of_other_cell ? place.other_tag : place.tag)
                             : of_other_cell         ? place.other_cell
                                                     : place.cell;
    const auto column = static_cast<std::size_t>(number);
    const double found = self.table->value(column, key);
    if (std::isnan(found) && self.is_strict)
      throw InputError(self.table->explain_gap(column, key), " It is needed for ",
                       self.entry.description, ".");
    return found;
  }

  ExpressionEntry entry;
  std::shared_ptr<const CellValues> table;
  mu::Parser parser;
  unsigned read = 0;

  // Only if it depends on the time.
  std::optional<mu::Parser> step_by_step;
  mutable std::optional<BoundingMachine> machine;

  // Where it is being evaluated.
  mutable std::array<double, variable_names.size()> values{};
  mutable std::uint64_t stream = 0;
  mutable const Place *present = nullptr;
  mutable bool is_strict = false;
};

bool is_in_name(const char c)
{
  return c == '_' || (c >= '0' && c <= '9') || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}
} // namespace

std::string ExpressionSource::look_up(const std::size_t column, const bool of_other_cell)
{
  return concatenate(of_other_cell ? other_column : own_column, "(", column, ")");
}

Field compile_expression(const ExpressionSource &source, const ExpressionEntry &entry)
{
  const auto expression = std::make_shared<const Expression>(source, entry);
  const auto at_start = [expression](const Place &place) { return expression->value(place, 0); };
  const Field in_space =
      (expression->inputs() & Formula::of_place) == 0 ? Field(at_start({})) : Field(at_start);
  return expression->inputs() == 0 ? in_space : Formula::combine(in_space, expression);
}

std::function<double(const std::vector<double> &)>
compile_function(const std::string &text, const std::vector<std::string> &variables,
                 const std::string &description)
{
  const auto parser = std::make_shared<mu::Parser>();
  const auto values = std::make_shared<std::vector<double>>(variables.size());
  for (std::size_t k = 0; k < variables.size(); ++k)
    parser->DefineVar(variables[k], &(*values)[k]);
  parse(*parser, text, description, "cannot be read");
  return [parser, values](const std::vector<double> &arguments)
  {
    std::copy(arguments.begin(), arguments.end(), values->begin());
    return parser->Eval();
  };
}

bool is_built_in(const std::string &name)
{
  return name == "pi" || name == "default" || name == "_pi" || name == "_e" ||
         std::count(variable_names.begin(), variable_names.end(), name) > 0;
}

bool is_name(const std::string &name)
{
  return !name.empty() && (name[0] < '0' || name[0] > '9') &&
         std::all_of(name.begin(), name.end(), is_in_name);
}

std::string replace_names(const std::string &text,
                          const std::function<std::string(const std::string &)> &replace)
{
  std::string result;
  for (auto next = text.begin(); next != text.end();)
  {
    const auto end = std::max(std::find_if_not(next, text.end(), is_in_name), next + 1);
    const std::string word(next, end);
    const auto after = std::find_if(end, text.end(), [](const char c) { return c != ' '; });
    // After a point, letters belong to a number such as 1.e3.
    const bool stands_alone =
        (after == text.end() || *after != '(') && (next == text.begin() || next[-1] != '.');
    result += is_name(word) && stands_alone ? replace(word) : word;
    next = end;
  }
  return result;
}

std::string objection(const double value, const Range &range, const std::string &unit)
{
  const auto limit = [&](const double bound)
  { return format_number(bound) + (unit.empty() ? "" : " " + unit); };
  if (!std::isfinite(value))
    return "must be finite";
  if (range.excludes_lower && value <= range.lower)
    return "must be above " + limit(range.lower);
  if (value < range.lower)
    return "must be at least " + limit(range.lower);
  if (value > range.upper)
    return "must be at most " + limit(range.upper);
  return "";
}
} // namespace emi
