#include "membrane/cellml/roles.h"

#include "base/text.h"
#include "membrane/cellml/translator.h"
#include "membrane/equations/calculus.h"

namespace emi::cellml
{
namespace
{
std::string list_names(const FlatModel &model, const std::vector<unsigned> &quantities)
{
  std::vector<std::string> names(std::min<std::size_t>(quantities.size(), 50));
  for (std::size_t k = 0; k < names.size(); ++k)
    names[k] = model.name_of(quantities[k]);
  return join(names, ", ");
}

/// The model as the file has it, with the states and then the time as inputs.
class PlainModel
{
public:
  PlainModel(const FlatModel &model, const unsigned stimulus)
      : states(list_quantities(model, true)),
        translator(model,
                   [this, stimulus](const unsigned quantity,
                                    const std::function<Term()> &) -> std::optional<Term>
                   { return quantity == stimulus ? Term(0) : inputs[quantity]; }),
        inputs(model.quantities.size())
  {
    for (const unsigned state : states)
      state_nodes.push_back(graph.node_of(*(inputs[state] = graph.add_input())));
    time_node = graph.node_of(*(inputs[model.time] = graph.add_input()));
  }

  /// How far the voltage runs in 10 ms after a kick of @p kick, in the direction of the kick.
  double excursion(const unsigned voltage, const double kick, const double ms_per_time_unit)
  {
    std::vector<double> values;
    std::vector<unsigned> rates;
    for (const unsigned state : states)
    {
      values.push_back(Graph::as_number(translator.initial_value(state)).value_or(0));
      rates.push_back(graph.node_of(translator.rate(state)));
    }
    values.push_back(0);
    double &v = values[std::find(states.begin(), states.end(), voltage) - states.begin()];
    const double rest = v;
    v += kick;

    const std::vector<unsigned> needed = graph.needed_by(rates);
    std::vector<double> results;
    double furthest = 0;
    for (unsigned step = 0; step < 5000; ++step)
    {
      graph.evaluate(needed, values, results);
      for (std::size_t s = 0; s < rates.size(); ++s)
        values[s] += 0.002 / ms_per_time_unit * results[rates[s]];
      furthest = std::fmax(furthest, (v - rest) / kick);
    }
    return furthest * std::abs(kick);
  }

  Graph graph;
  std::vector<unsigned> states;
  std::vector<unsigned> state_nodes;
  unsigned time_node;
  Translator translator;

private:
  std::vector<std::optional<Term>> inputs;
};

unsigned find_voltage(const FlatModel &model, const RoleEntries &entries)
{
  const std::vector<unsigned> states = list_quantities(model, true);
  if (!entries.voltage.empty())
    return find_quantity(model, states, entries.voltage, entries.parameters, "Voltage variable");

  const std::set<unsigned> annotated = model.annotated_as("membrane_voltage");
  if (annotated.size() == 1 && model.quantities[*annotated.begin()].is_state())
    return *annotated.begin();
  std::vector<unsigned> candidates;
  std::copy_if(
      states.begin(), states.end(), std::back_inserter(candidates),
      [&](const unsigned state)
      { return model.units(model.quantities[state].variable).is_like(Units::standard("volt")); });
  if (candidates.size() != 1)
    entries.parameters.refuse("Voltage variable",
                              "must say which state of " + model.root->xml.path +
                                  " is the membrane voltage: " +
                                  list_names(model, candidates.empty() ? states : candidates));
  return candidates[0];
}

/// The quantities that equations with states take from the time alone, on the way to dV/dt.
std::vector<unsigned> timed_inputs(const FlatModel &model, const unsigned voltage)
{
  PlainModel plain(model, no_index);
  plain.translator.rate(voltage);
  std::vector<unsigned> found;
  std::set<unsigned> seen{voltage};
  for (std::vector<unsigned> pending{voltage}; !pending.empty();)
  {
    const FlatModel::Quantity &user = model.quantities[pending.back()];
    pending.pop_back();
    const unsigned component = model.variables[user.variable].component;
    std::vector<pugi::xml_node> names = descendants(user.expression, "ci");
    if (local_name(user.expression) == "ci")
      names.push_back(user.expression);
    for (const pugi::xml_node &name : names)
    {
      const unsigned quantity =
          model.variables[model.variable_in(component, name.text().get(), name)].quantity;
      if (quantity == model.time || model.quantities[quantity].is_state() ||
          !seen.insert(quantity).second)
        continue;
      const unsigned node = plain.graph.node_of(plain.translator.value(quantity));
      const std::string own_name =
          fold(attribute(model.variables[model.quantities[quantity].variable].element, "name"));
      if (plain.graph.dependents_of(plain.state_nodes)[node] != 0)
        pending.push_back(quantity);
      else if (plain.graph.dependents_of({plain.time_node})[node] != 0 || own_name == "i_stim" ||
               own_name == "istim")
        found.push_back(quantity);
    }
  }
  return found;
}

unsigned find_stimulus(const FlatModel &model, const RoleEntries &entries, const unsigned voltage)
{
  if (fold(entries.stimulus) == "none")
    return no_index;
  if (!entries.stimulus.empty())
    return find_quantity(model, list_quantities(model, false), entries.stimulus, entries.parameters,
                         "Stimulus variable");

  const std::set<unsigned> annotated = model.annotated_as("membrane_stimulus_current");
  if (annotated.size() == 1 && !model.quantities[*annotated.begin()].is_state())
    return *annotated.begin();
  const std::vector<unsigned> candidates = timed_inputs(model, voltage);
  if (candidates.size() > 1)
    entries.parameters.refuse("Stimulus variable",
                              "must say which variable of " + model.root->xml.path +
                                  " is its own stimulus: " + list_names(model, candidates) +
                                  ", or none");
  return candidates.empty() ? no_index : candidates[0];
}

std::optional<double> number_or_auto(const Parameters &parameters, const std::string &name,
                                     const std::string &doc)
{
  if (fold(parameters.text(name, "auto", doc + " [mV]")) == "auto")
    return std::nullopt;
  return parameters.real(name, 0, "mV", Range::any(), doc);
}
} // namespace

std::vector<unsigned> list_quantities(const FlatModel &model, const bool states)
{
  std::vector<unsigned> list;
  for (unsigned q = 0; q < model.quantities.size(); ++q)
    if (q != model.time && model.quantities[q].is_state() == states)
      list.push_back(q);
  return list;
}

unsigned find_quantity(const FlatModel &model, const std::vector<unsigned> &candidates,
                       const std::string &name, const Parameters &parameters,
                       const std::string &entry)
{
  const bool has_component = name.find('.') != std::string::npos;
  std::vector<std::string> names;
  std::array<std::vector<unsigned>, 2> matches; // In the same letter case, and in any.
  for (const unsigned quantity : candidates)
  {
    const std::string &full = model.name_of(quantity);
    names.push_back(has_component ? full : full.substr(full.find('.') + 1));
    if (fold(names.back()) == fold(name))
      matches[names.back() == name ? 0 : 1].push_back(quantity);
  }
  const std::vector<unsigned> &found = matches[matches[0].empty() ? 1 : 0];
  if (found.empty())
    parameters.refuse(entry, "names nothing of that kind in " + model.root->xml.path + "." +
                                 suggest(name, names));
  if (found.size() > 1)
    parameters.refuse(entry, "is ambiguous. Write one of: " + list_names(model, found));
  return found[0];
}

RoleEntries::RoleEntries(const Parameters &parameters)
    : parameters(parameters),
      voltage(parameters.text(
          "Voltage variable", "",
          "The state that is the membrane voltage, as component.variable. Empty to find it.")),
      stimulus(parameters.text(
          "Stimulus variable", "",
          "The file's own stimulus, which ours replaces. Empty to find it; 'none' leaves it in.")),
      voltage_scale(number_or_auto(
          parameters, "Voltage scale",
          "One unit of the file's voltage. Negative if it falls on depolarisation.")),
      voltage_offset(
          number_or_auto(parameters, "Voltage offset", "The voltage that is zero in the file."))
{
  if (voltage_scale == 0.)
    parameters.refuse("Voltage scale", "must not be zero");
}

Roles::Roles(const FlatModel &model, const RoleEntries &entries)
    : voltage(find_voltage(model, entries)), stimulus(find_stimulus(model, entries, voltage))
{
  if (const Units units = model.units(model.quantities[model.time].variable);
      units.is_like(Units::standard("second")))
    ms_per_time_unit = 1000 * units.scale;
  else
    entries.parameters.warn("File", "has a time without a unit, which is taken as ms");

  const Units units = model.units(model.quantities[voltage].variable);
  const bool is_in_volts = units.is_like(Units::standard("volt"));
  if (!is_in_volts && !entries.voltage_scale)
    entries.parameters.refuse("Voltage scale", "must be set, with 'Voltage offset', since " +
                                                   model.name_of(voltage) + " is not in volts");
  voltage_scale = entries.voltage_scale.value_or(1000 * units.scale);
  voltage_offset = entries.voltage_offset.value_or(0);

  // Early models measure the voltage from rest, and some with the opposite sign.
  PlainModel plain(model, stimulus);
  if (entries.voltage_scale || entries.voltage_offset ||
      std::abs(voltage_scale *
               Graph::as_number(plain.translator.initial_value(voltage)).value_or(-85)) > 5)
    return;
  const double kick = 20.5 / voltage_scale;
  const double upward = plain.excursion(voltage, kick, ms_per_time_unit) * voltage_scale;
  const double downward = plain.excursion(voltage, -kick, ms_per_time_unit) * voltage_scale;
  const auto is_spike = [](const double mv) { return mv > 90 && mv < 140; };
  if (!is_spike(upward) && !is_spike(downward))
    return;
  voltage_offset = -65;
  voltage_scale *= is_spike(upward) ? 1 : -1;
  entries.parameters.warn(
      "File",
      concatenate("has its rest at zero", is_spike(upward) ? "" : ", and depolarises downwards",
                  ". It is used with 'Voltage offset = -65' and 'Voltage scale = ", voltage_scale,
                  "'"));
}
} // namespace emi::cellml
