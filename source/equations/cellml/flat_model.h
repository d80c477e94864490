#pragma once

#include "base/indices.h"
#include "equations/cellml/units.h"
#include "equations/model_file/model_file.h"

#include <set>

namespace emi::cellml
{
/// A model with its imports written out, and its connected variables merged into quantities.
class FlatModel
{
public:
  struct Component
  {
    std::string name;
    const Document *document;
    pugi::xml_node element;
    std::map<std::string, unsigned> variables;
  };

  struct Variable
  {
    std::string name; ///< component.variable; unique in any letter case.
    unsigned component;
    pugi::xml_node element;
    unsigned quantity;
  };

  /// What defines a set of connected variables. Its value is in the units of #variable.
  struct Quantity
  {
    unsigned variable = no_index;
    pugi::xml_node expression;   ///< Its value, or for a state its derivative.
    unsigned time = no_index;    ///< For a state: the variable of the derivative.
    unsigned initial = no_index; ///< The variable that has an initial_value.

    bool is_state() const { return time != no_index; }
  };

  explicit FlatModel(const std::string &path);

  /// The variable that an element `ci` in a component names.
  unsigned variable_in(unsigned component, const std::string &name,
                       const pugi::xml_node &user) const;

  /// The variable and the time of an element `apply` with `diff`.
  std::pair<unsigned, unsigned> derivative_in(unsigned component,
                                              const pugi::xml_node &apply) const;

  Units units(unsigned variable) const;

  /// What a value of variable @p from is multiplied by to become one of the connected @p to.
  double conversion(unsigned from, unsigned to) const;

  /// The quantities with a variable that metadata marks as the Oxford term @p term.
  std::set<unsigned> annotated_as(const std::string &term) const;

  const std::string &name_of(const unsigned quantity) const
  {
    return variables[quantities[quantity].variable].name;
  }

  template <typename... Parts>
  [[noreturn]] void fail(const unsigned component, const pugi::xml_node &node,
                         const Parts &...parts) const
  {
    components[component].document->xml.fail(node, "in the component '", components[component].name,
                                             "', ", parts...);
  }

  std::shared_ptr<const Document> root;
  std::vector<Component> components;
  std::vector<Variable> variables;
  std::vector<Quantity> quantities;
  unsigned time = no_index; ///< The quantity that all derivatives are taken by.

private:
  using Instances = std::map<std::string, unsigned>;

  /// Instantiates components with those that they encapsulate. They are known by @p aliases.
  Instances instantiate(const Document &document, const std::map<std::string, std::string> &aliases,
                        const pugi::xml_node &user, const Document &user_document);
  unsigned add_component(const Document &document, const pugi::xml_node &element,
                         const std::string &name);
  void connect(const Document &document, const Instances &instances);
  void merge_variables();
  void read_equations();
  bool define(unsigned component, const pugi::xml_node &target, const pugi::xml_node &expression,
              bool may_have_initial_value);

  std::vector<std::pair<unsigned, unsigned>> connections;
  model_file::DistinctNames distinct_names;
};

/// Whether a node is an `apply` of the operator @p name.
bool applies(const pugi::xml_node &node, std::string_view name);

/// The expression inside any elements `semantics`.
pugi::xml_node unwrapped(pugi::xml_node node);
} // namespace emi::cellml
