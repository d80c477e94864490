#include "equations/myokit/definitions.h"

#include "equations/model_file/model_file.h"

#include <algorithm>

namespace emi::myokit
{
namespace
{
class Reader
{
public:
  Reader(const std::string &path, const std::string_view source, Definitions &model)
      : path(path), text(path, source), model(model)
  {
    text.next_statement();
    text.expect("[[model]]");
    text.end_statement();
    while (const std::optional<unsigned> indentation = text.next_statement())
    {
      if (text.has("[[protocol]]") || text.has("[[script]]"))
        break;
      if (text.take("["))
        read_component_name();
      else if (text.position.component.empty())
        read_in_header();
      else
        read_in_component(*indentation);
      text.end_statement();
    }
    resolve_names();
  }

private:
  /// A name that is to be looked up once all variables are known.
  struct Reference
  {
    std::string name;
    Position position;
  };

  void read_component_name()
  {
    text.position.component.clear();
    const std::string name = text.name();
    text.expect("]");
    if (!components.insert(name).second)
      text.fail("the component '", name, "' is defined twice");
    text.position.component = name;
    open_variables.clear();
    check_size();
  }

  void check_size() const
  {
    if (components.size() + model.variables.size() > model_file::item_limit)
      text.fail("the model passes the limit of ", model_file::item_limit,
                " components and variables");
  }

  void read_in_header()
  {
    const Reference subject{text.name(true), text.position};
    if (text.remark())
      return;
    if (text.take("("))
      read_function(subject.name);
    else
    {
      text.expect("=");
      initial_values.emplace_back(subject, Expression::read(text));
    }
  }

  void read_function(const std::string &name)
  {
    Definitions::Function function;
    while (function.arguments.empty() ? !text.has(")") : text.take(","))
      function.arguments.push_back(text.name());
    text.expect(")");
    text.expect("=");
    function.body = Expression::read(text);
    for (Expression::Item &item : function.body.items)
    {
      item.target = std::find(function.arguments.begin(), function.arguments.end(), item.text) -
                    function.arguments.begin();
      if (item.kind == Expression::Kind::derivative ||
          (item.kind == Expression::Kind::name && item.target == function.arguments.size()))
        text.fail("the function '", name, "' can only use the values of its arguments, but uses '",
                  item.text, "'");
    }
    if (!model.functions.emplace(std::pair(name, function.arguments.size()), function).second)
      text.fail("the function '", name, "' is defined twice");
  }

  void read_in_component(const unsigned indentation)
  {
    while (!open_variables.empty() && open_variables.back().first >= indentation)
      open_variables.pop_back();
    const unsigned owner = open_variables.empty() ? no_index : open_variables.back().second;

    const std::string word = text.name();
    if (const std::optional<std::string> remark = text.remark())
    {
      if (word == "oxmeta" && owner != no_index)
        model.annotations.emplace(*remark, owner);
    }
    else if (word == "use")
      read_aliases();
    else if (word == "in" || word == "bind" || word == "label")
    {
      if (owner == no_index)
        text.fail("'", word, "' must be indented below the variable that it belongs to");
      read_property(word, owner);
    }
    else
    {
      read_variable(word, owner);
      open_variables.emplace_back(indentation, model.variables.size() - 1);
      if (open_variables.size() > model_file::depth_limit)
        text.fail("'", word, "' is nested too deeply");
    }
  }

  void read_aliases()
  {
    do
    {
      const Reference source{text.name(true), text.position};
      const std::string alias =
          text.take("as") ? text.name() : source.name.substr(source.name.find('.') + 1);
      aliases.emplace_back(text.position.component + "." + alias, source);
    } while (text.take(","));
  }

  void read_property(const std::string &keyword, const unsigned variable)
  {
    if (keyword == "in")
    {
      if (model.variables[variable].units = text.units(); !model.variables[variable].units)
        text.fail_to_find("units in square brackets");
    }
    else if (const std::string name = text.name();
             !(keyword == "bind" ? model.bindings : model.labels).emplace(name, variable).second)
      text.fail("two variables have '", keyword, " ", name, "'");
  }

  void read_variable(std::string name, const unsigned parent)
  {
    const Position position = text.position;
    const bool is_state = name == "dot" && text.take("(");
    if (is_state)
    {
      name = text.name();
      text.expect(")");
    }
    if (is_state && parent != no_index)
      text.fail("the state '", name, "' is indented, but a state cannot be nested");
    text.expect("=");

    const unsigned number = model.variables.size();
    const std::string full =
        (parent == no_index ? position.component : model.variables[parent].name) + "." + name;
    if (!number_of.emplace(full, number).second)
      text.fail("the variable '", name, "' is declared twice");
    model.variables.push_back({full, position, parent, is_state, Expression::read(text), {}, {}});
    check_size();
    for (const char *keyword : {"in", "bind", "label"})
      if (text.take(keyword))
        read_property(keyword, number);
    text.remark();
  }

  /// A name with its component, or else a child of @p user or of what that is nested in.
  unsigned find(const Reference &reference, unsigned user) const
  {
    const auto n_points = std::count(reference.name.begin(), reference.name.end(), '.');
    for (; n_points == 0 && user != no_index; user = model.variables[user].parent)
      if (const auto known = number_of.find(model.variables[user].name + "." + reference.name);
          known != number_of.end())
        return known->second;
    const auto known = number_of.find(
        n_points == 0 ? reference.position.component + "." + reference.name : reference.name);
    if (known == number_of.end() || n_points > 1)
      reference.position.fail(path, "there is no variable '", reference.name, "'");
    return known->second;
  }

  void resolve(Expression &expression, const std::string &component, const unsigned user) const
  {
    for (Expression::Item &item : expression.items)
      if (item.kind == Expression::Kind::name || item.kind == Expression::Kind::derivative)
      {
        const Position position{item.line, component};
        item.target = find({item.text, position}, user);
        if (item.kind == Expression::Kind::derivative && !model.variables[item.target].is_state)
          position.fail(path, "the derivative of '", item.text,
                        "' is used, but no equation gives it");
      }
  }

  void resolve_names()
  {
    std::vector<unsigned> targets;
    for (const auto &[alias, source] : aliases)
      targets.push_back(find(source, no_index));
    for (std::size_t k = 0; k < aliases.size(); ++k)
      if (number_of.emplace(aliases[k].first, targets[k]).first->second != targets[k])
        aliases[k].second.position.fail(path, "the name '", aliases[k].first,
                                        "' is declared twice");

    for (unsigned v = 0; v < model.variables.size(); ++v)
      resolve(model.variables[v].expression, model.variables[v].position.component, v);
    for (auto &[subject, value] : initial_values)
    {
      Definitions::Variable &variable = model.variables[find(subject, no_index)];
      if (!variable.is_state || variable.initial_value)
        subject.position.fail(path, "'", subject.name,
                              variable.is_state ? "' has two initial values"
                                                : "' has an initial value, but is no state");
      resolve(value, "", no_index);
      variable.initial_value = std::move(value);
    }
  }

  const std::string &path;
  SourceText text;
  Definitions &model;
  std::set<std::string> components;
  std::map<std::string, unsigned> number_of;
  std::vector<std::pair<unsigned, unsigned>> open_variables; ///< With their indentations.
  std::vector<std::pair<std::string, Reference>> aliases;
  std::vector<std::pair<Reference, Expression>> initial_values;
};
} // namespace

Definitions::Definitions(const std::string &path, const std::string_view text)
{
  const Reader reader(path, text, *this);
}
} // namespace emi::myokit
