#include "equations/cellml/flat_model.h"

#include "base/disjoint_sets.h"
#include "base/text.h"

namespace emi::cellml
{
using model_file::item_limit;

bool applies(const pugi::xml_node &node, const std::string_view name)
{
  return local_name(node) == "apply" && local_name(child(node, "")) == name;
}

pugi::xml_node unwrapped(pugi::xml_node node)
{
  while (local_name(node) == "semantics")
    node = child(node, "");
  return node;
}

FlatModel::FlatModel(const std::string &path) : root(Document::load(path))
{
  std::map<std::string, std::string> all;
  for (const auto &component : root->components)
    all[component.first] = component.first;
  for (const auto &import : root->imported_components)
    all[import.first] = import.first;
  instantiate(*root, all, {}, *root);
  merge_variables();
  read_equations();
}

FlatModel::Instances FlatModel::instantiate(const Document &document,
                                            const std::map<std::string, std::string> &aliases,
                                            const pugi::xml_node &user,
                                            const Document &user_document)
{
  std::map<std::string, std::string> wanted = aliases;
  std::vector<std::string> pending;
  for (const auto &alias : aliases)
    pending.push_back(alias.first);
  for (std::size_t k = 0; k < pending.size(); ++k)
    for (auto [inner, last] = document.encapsulated.equal_range(pending[k]); inner != last; ++inner)
      if (wanted.emplace(inner->second, inner->second).second)
        pending.push_back(inner->second);

  // In CellML 1.1, the components of one element `import` keep their connections with each other.
  Instances instances;
  std::vector<std::vector<std::string>> imports;
  for (const auto &[name, alias] : wanted)
    if (const auto own = document.components.find(name); own != document.components.end())
      instances[name] = add_component(document, own->second, alias);
    else if (const auto import = document.imported_components.find(name);
             import == document.imported_components.end())
      user_document.xml.fail(user.empty() ? user_document.xml.root() : user,
                             "there is no component '", name, "' in ", document.xml.path);
    else
    {
      const auto goes_with = [&, own = import->second](const std::vector<std::string> &names)
      {
        return !document.is_version_2 &&
               std::all_of(names.begin(), names.end(),
                           [&](const std::string &other)
                           {
                             const Document::Import &known = document.imported_components.at(other);
                             return known.element.parent() == own.element.parent() &&
                                    known.name != own.name;
                           });
      };
      const auto company = std::find_if(imports.begin(), imports.end(), goes_with);
      (company != imports.end() ? *company : imports.emplace_back()).push_back(name);
    }

  for (const std::vector<std::string> &names : imports)
  {
    std::map<std::string, std::string> inner_aliases;
    for (const std::string &name : names)
      inner_aliases[document.imported_components.at(name).name] = wanted[name];
    const Document::Import &first = document.imported_components.at(names[0]);
    const Instances inner = instantiate(*first.source, inner_aliases, first.element, document);
    for (const std::string &name : names)
      instances[name] = inner.at(document.imported_components.at(name).name);
  }
  connect(document, instances);
  return instances;
}

unsigned FlatModel::add_component(const Document &document, const pugi::xml_node &element,
                                  const std::string &name)
{
  const unsigned number = components.size();
  components.push_back({name, &document, element, {}});
  if (variables.size() + components.size() > item_limit)
    fail(number, element, "the model passes the limit of ", item_limit,
         " components and variables");
  for (const char *unsupported : {"reset", "reaction"})
    if (const pugi::xml_node found = child(element, unsupported); !found.empty())
      fail(number, found, "the element '", unsupported, "' is not supported");

  for (const pugi::xml_node &variable : children(element, "variable"))
  {
    const std::string own = attribute(variable, "name");
    if (!components[number].variables.emplace(own, variables.size()).second)
      fail(number, variable, "the variable '", own, "' is declared twice");
    variables.push_back(
        {distinct_names.add(concatenate(name, ".", own)), number, variable, no_index});
  }
  return number;
}

void FlatModel::connect(const Document &document, const Instances &instances)
{
  for (const pugi::xml_node &connection : children(document.xml.root(), "connection"))
  {
    const pugi::xml_node ends = child(connection, "map_components").empty()
                                    ? connection
                                    : child(connection, "map_components");
    const std::array<std::string, 2> names{attribute(ends, "component_1"),
                                           attribute(ends, "component_2")};
    for (const std::string &name : names)
      if (document.components.count(name) + document.imported_components.count(name) == 0)
        document.xml.fail(ends, "a connection names the component '", name,
                          "', which does not exist");
    if (instances.count(names[0]) == 0 || instances.count(names[1]) == 0)
      continue;
    for (const pugi::xml_node &pair : children(connection, "map_variables"))
    {
      const auto end = [&](const unsigned side)
      {
        const std::string name = attribute(pair, side == 0 ? "variable_1" : "variable_2");
        const std::map<std::string, unsigned> &known =
            components[instances.at(names[side])].variables;
        if (known.count(name) == 0)
          document.xml.fail(pair, "a connection names the variable '", name,
                            "', which the component '", names[side], "' does not have");
        return known.at(name);
      };
      connections.emplace_back(end(0), end(1));
    }
  }
}

void FlatModel::merge_variables()
{
  DisjointSets sets(variables.size());
  for (const auto &[a, b] : connections)
    sets.unite(a, b);
  unsigned n_quantities = 0;
  const std::vector<unsigned> label = sets.labels(n_quantities);
  quantities.resize(n_quantities);
  for (unsigned v = 0; v < variables.size(); ++v)
  {
    Variable &variable = variables[v];
    Quantity &quantity = quantities[variable.quantity = label[v]];
    const bool has_initial = !attribute(variable.element, "initial_value").empty();
    if (has_initial && quantity.initial != no_index)
      fail(variable.component, variable.element, "'", variable.name,
           "' has an initial value, and so has '", variables[quantity.initial].name,
           "', which it is connected to");
    if (has_initial)
      quantity.initial = v;
    if (has_initial || quantity.variable == no_index)
      quantity.variable = v;
  }
}

void FlatModel::read_equations()
{
  // An equation defines its left side if it can, and else its right.
  std::vector<std::pair<unsigned, std::vector<pugi::xml_node>>> left_over;
  for (unsigned c = 0; c < components.size(); ++c)
    for (const pugi::xml_node &math : children(components[c].element, "math"))
      for (const pugi::xml_node &element : children(math))
      {
        const std::vector<pugi::xml_node> parts = children(unwrapped(element));
        if (!applies(unwrapped(element), "eq") || parts.size() != 3)
          fail(c, element, "this is not an equation with two sides");
        if (!define(c, parts[1], parts[2], false))
          left_over.emplace_back(c, parts);
      }
  for (const auto &[c, parts] : left_over)
    if (!define(c, parts[2], parts[1], false) && !define(c, parts[1], parts[2], true))
      fail(c, parts[0].parent(),
           local_name(parts[1]) == "ci" || applies(parts[1], "diff")
               ? "this equation defines a variable a second time, or is implicit"
               : "this equation is implicit, which is not supported. Solve it for one variable");
  if (time == no_index)
    root->xml.fail(root->xml.root(), "the model has no differential equation");
}

bool FlatModel::define(const unsigned component, const pugi::xml_node &target,
                       const pugi::xml_node &expression, const bool may_have_initial_value)
{
  const bool is_rate = applies(target, "diff");
  if (!is_rate && local_name(target) != "ci")
    return false;
  const auto [variable, by] =
      is_rate ? derivative_in(component, target)
              : std::pair(variable_in(component, target.text().get(), target), no_index);
  Quantity &quantity = quantities[variables[variable].quantity];
  if (!quantity.expression.empty() ||
      (!is_rate && quantity.initial != no_index && !may_have_initial_value))
    return false;
  quantity = {variable, expression, by, quantity.initial};
  if (is_rate && time != no_index && time != variables[by].quantity)
    fail(component, target, "this derivative is by '", variables[by].name, "', but others are by '",
         name_of(time), "'");
  if (is_rate)
    time = variables[by].quantity;
  return true;
}

unsigned FlatModel::variable_in(const unsigned component, const std::string &name,
                                const pugi::xml_node &user) const
{
  const auto known = components[component].variables.find(trim(name));
  if (known == components[component].variables.end())
    fail(component, user, "there is no variable '", trim(name), "'");
  return known->second;
}

std::pair<unsigned, unsigned> FlatModel::derivative_in(const unsigned component,
                                                       const pugi::xml_node &apply) const
{
  for (const pugi::xml_node &degree : descendants(apply, "degree"))
    if (to_number(trim(child(degree, "cn").text().get())) != 1.)
      fail(component, apply, "only first derivatives are supported");
  const pugi::xml_node by = child(child(apply, "bvar"), "ci");
  if (by.empty() || child(apply, "ci").empty())
    fail(component, apply, "only the derivative of one variable by another is supported");
  return {variable_in(component, child(apply, "ci").text().get(), apply),
          variable_in(component, by.text().get(), apply)};
}

Units FlatModel::units(const unsigned variable) const
{
  const Component &component = components[variables[variable].component];
  const pugi::xml_node &element = variables[variable].element;
  return units_named(attribute(element, "units"), *component.document, component.element, element);
}

double FlatModel::conversion(const unsigned from, const unsigned to) const
{
  if (from == to)
    return 1;
  const Units source = units(from);
  const Units target = units(to);
  if (!source.is_like(target))
    fail(variables[to].component, variables[to].element, "the units of '", variables[to].name,
         "' cannot be converted from those of '", variables[from].name,
         "', which it is connected to");
  const double factor = source.scale / target.scale;
  return std::abs(factor - 1) < 1e-13 ? 1 : factor;
}

std::set<unsigned> FlatModel::annotated_as(const std::string &term) const
{
  std::map<const Document *, std::vector<std::string>> ids;
  std::set<unsigned> found;
  for (const Variable &variable : variables)
  {
    const Document *document = components[variable.component].document;
    if (ids.count(document) == 0)
      ids[document] = document->ids_annotated_as(term);
    const std::string id = attribute(variable.element, "id");
    if (!id.empty() &&
        (id == term || std::count(ids[document].begin(), ids[document].end(), id) > 0))
      found.insert(variable.quantity);
  }
  return found;
}
} // namespace emi::cellml
