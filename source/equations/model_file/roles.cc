#include "equations/model_file/roles.h"

#include "base/text.h"
#include "equations/compiler/calculus.h"
#include "equations/model_file/plain_model.h"
#include "membrane/variable_names.h"

#include <algorithm>

namespace emi::model_file
{
namespace
{
std::vector<std::string> names_of(const ModelFile &model, const std::vector<unsigned> &quantities)
{
  std::vector<std::string> names;
  for (const unsigned quantity : quantities)
    names.push_back(model.quantities[quantity].name);
  return names;
}

std::string list_names(const ModelFile &model, std::vector<unsigned> quantities)
{
  quantities.resize(std::min<std::size_t>(quantities.size(), 50));
  return join(names_of(model, quantities), ", ");
}

/// The unit of a quantity as a multiple of a standard one, if it is of that kind.
std::optional<double> size_in(const ModelFile &model, const unsigned quantity, const char *unit)
{
  const std::optional<Units> units = model.units_of(quantity);
  return units && units->is_like(Units::standard(unit)) ? std::optional(units->scale)
                                                        : std::nullopt;
}

/// The states from which a quantity is computed.
std::vector<unsigned> states_behind(const ModelFile &model, const unsigned quantity)
{
  std::vector<unsigned> states = quantities_behind(model, quantity);
  states.erase(std::remove_if(states.begin(), states.end(),
                              [&](const unsigned other)
                              { return !model.quantities[other].is_state; }),
               states.end());
  return states;
}

/// Throws if the voltage is among @p quantities, and follows from states that are no voltage.
void refuse_computed_voltage(const ModelFile &model, const std::vector<unsigned> &quantities)
{
  for (const unsigned quantity : quantities)
    if (const std::vector<unsigned> states = states_behind(model, quantity);
        !model.quantities[quantity].is_state && !states.empty() &&
        (states.size() > 1 || !size_in(model, states[0], "volt")))
      model.fail(quantity,
                 concatenate("the voltage '", model.quantities[quantity].name,
                             "' is no state, but is computed from ", list_names(model, states),
                             ", as in a model that takes it from the cell's charge. The tissue "
                             "sets the voltage, so use a form of the model with an equation for "
                             "dV/dt"));
}

unsigned find_voltage(const ModelFile &model, const RoleEntries &entries)
{
  const std::vector<unsigned> states = list_quantities(model, true);
  const auto others_called = [&](const std::string &name)
  {
    const std::vector<unsigned> others = list_quantities(model, false);
    return pick(others, variables_called(name, names_of(model, others)));
  };
  if (!entries.voltage.empty())
  {
    if (variables_called(entries.voltage, names_of(model, states)).empty())
      refuse_computed_voltage(model, others_called(entries.voltage));
    return find_quantity(model, states, entries.voltage, entries.parameters, "Voltage variable");
  }

  const std::set<unsigned> annotated = model.annotated_as("membrane_voltage");
  if (annotated.size() == 1 && model.quantities[*annotated.begin()].is_state)
    return *annotated.begin();
  if (annotated.size() == 1)
    refuse_computed_voltage(model, {*annotated.begin()});
  std::vector<unsigned> candidates;
  std::copy_if(states.begin(), states.end(), std::back_inserter(candidates),
               [&](const unsigned state) { return size_in(model, state, "volt").has_value(); });
  for (const char *usual : {"V", "Vm", "V_m"})
    if (candidates.empty() && variables_called(usual, names_of(model, states)).empty())
      for (const unsigned other : others_called(usual))
        if (size_in(model, other, "volt"))
          refuse_computed_voltage(model, {other});
  if (candidates.size() != 1)
    entries.parameters.refuse(
        "Voltage variable", "must say which state of " + model.path + " is the membrane voltage: " +
                                list_names(model, candidates.empty() ? states : candidates));
  return candidates[0];
}

/// Whether a quantity is a current that is simply added to dV/dt, unlike a conductance.
bool is_added_current(const ModelFile &model, const unsigned quantity, const unsigned voltage)
{
  PlainModel plain(model, {quantity});
  const unsigned effect = plain.graph.node_of(
      derivative(plain.graph, plain.translator.rate(voltage), plain.translator.value(quantity)));
  std::vector<unsigned> varying = plain.timed_nodes;
  varying.push_back(plain.graph.node_of(plain.translator.value(quantity)));
  varying.insert(varying.end(), plain.state_nodes.begin(), plain.state_nodes.end());
  return plain.graph.dependents_of(varying)[effect] == 0;
}

/// The currents that dV/dt takes from the time alone.
std::vector<unsigned> timed_currents(const ModelFile &model, const unsigned voltage)
{
  PlainModel plain(model, {});
  plain.translator.rate(voltage);
  const std::vector<char> uses_states = plain.graph.dependents_of(plain.state_nodes);
  const std::vector<char> uses_time = plain.graph.dependents_of(plain.timed_nodes);
  std::vector<unsigned> found;
  std::set<unsigned> seen{voltage};
  for (std::vector<unsigned> pending{voltage}; !pending.empty();)
  {
    const std::vector<unsigned> named = model.named_by(pending.back());
    pending.pop_back();
    for (const unsigned quantity : named)
    {
      if (quantity == model.time || model.quantities[quantity].is_state ||
          !seen.insert(quantity).second)
        continue;
      const Term value = plain.translator.value(quantity);
      const auto is_flagged = [&](const std::vector<char> &flags)
      {
        return !Graph::as_number(value) && plain.graph.node_of(value) < flags.size() &&
               flags[plain.graph.node_of(value)] != 0;
      };
      const std::string own_name = fold(short_name(model.quantities[quantity].name));
      if (is_flagged(uses_states))
        pending.push_back(quantity);
      else if ((is_flagged(uses_time) || own_name == "i_stim" || own_name == "istim") &&
               is_added_current(model, quantity, voltage))
        found.push_back(quantity);
    }
  }
  return found;
}

unsigned find_stimulus(const ModelFile &model, const RoleEntries &entries, const unsigned voltage)
{
  if (entries.keeps_stimulus())
    return no_index;
  if (!entries.stimulus.empty())
    return find_quantity(model, list_quantities(model, false), entries.stimulus, entries.parameters,
                         "Stimulus variable");

  const std::set<unsigned> annotated = model.annotated_as("membrane_stimulus_current");
  if (annotated.size() == 1 && !model.quantities[*annotated.begin()].is_state)
    return *annotated.begin();
  const std::vector<unsigned> candidates = timed_currents(model, voltage);
  if (candidates.size() > 1)
    entries.parameters.refuse("Stimulus variable", "must say which variable of " + model.path +
                                                       " is its own stimulus: " +
                                                       list_names(model, candidates) + ", or none");
  return candidates.empty() ? no_index : candidates[0];
}

bool is_resting_potential(const double mv)
{
  return mv >= -120 && mv <= -30;
}

std::optional<double> number_or_auto(const Parameters &parameters, const std::string &name,
                                     const std::string &doc)
{
  if (fold(parameters.text(name, "auto", doc + " [mV]")) == "auto")
    return std::nullopt;
  return parameters.real(name, 0, "mV", Range::any(), doc);
}
} // namespace

std::vector<unsigned> list_quantities(const ModelFile &model, const bool states)
{
  std::vector<unsigned> list;
  for (unsigned q = 0; q < model.quantities.size(); ++q)
    if (q != model.time && model.quantities[q].is_state == states)
      list.push_back(q);
  return list;
}

std::vector<unsigned> quantities_behind(const ModelFile &model, const unsigned quantity)
{
  std::set<unsigned> seen{quantity};
  for (std::vector<unsigned> pending{quantity}; !pending.empty();)
  {
    const unsigned next = pending.back();
    pending.pop_back();
    if (model.quantities[next].has_equation && !model.quantities[next].is_state)
      for (const unsigned named : model.named_by(next))
        if (seen.insert(named).second)
          pending.push_back(named);
  }
  return {seen.begin(), seen.end()};
}

unsigned find_quantity(const ModelFile &model, const std::vector<unsigned> &candidates,
                       const std::string &name, const Parameters &parameters,
                       const std::string &entry)
{
  std::vector<std::string> names = names_of(model, candidates);
  const std::vector<unsigned> found = pick(candidates, variables_called(name, names));
  if (found.empty() && name.find('.') == std::string::npos)
    std::transform(names.begin(), names.end(), names.begin(), short_name);
  if (found.empty())
    parameters.refuse(entry,
                      "names nothing of that kind in " + model.path + "." + suggest(name, names));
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

bool RoleEntries::keeps_stimulus() const
{
  return fold(stimulus) == "none";
}

Roles::Roles(const ModelFile &model, const RoleEntries &entries)
    : voltage(find_voltage(model, entries)), stimulus(find_stimulus(model, entries, voltage))
{
  if (const std::optional<double> seconds = size_in(model, model.time, "second"))
    ms_per_time_unit = 1000 * *seconds;
  else
    entries.parameters.warn("File", "has a time without a unit, which is taken as ms");

  const double start = value_at_start(model, voltage).value_or(NAN);
  std::optional<double> volts = size_in(model, voltage, "volt");
  if (!model.units_of(voltage) && !entries.voltage_scale && is_resting_potential(start))
  {
    volts = 1e-3;
    entries.parameters.warn("File", "has a voltage without a unit, which is taken as mV");
  }
  if (!volts && !entries.voltage_scale)
    entries.parameters.refuse("Voltage scale", "must be set, with 'Voltage offset', since " +
                                                   model.quantities[voltage].name +
                                                   " is not in volts");
  voltage_scale = entries.voltage_scale ? *entries.voltage_scale : 1000 * *volts;
  voltage_offset = entries.voltage_offset.value_or(0);
  if (!entries.voltage_scale && !entries.voltage_offset && std::abs(voltage_scale * start) <= 5)
    map_rest_at_zero(model, entries.parameters);

  if (const double rest = voltage_offset + voltage_scale * start; !is_resting_potential(rest))
    entries.parameters.warn(
        "File", concatenate("starts at ", format_number(rest, 4),
                            " mV, which is far from any resting potential. If its voltage has "
                            "another scale or zero, set 'Voltage scale' and 'Voltage offset'"));
}

std::vector<unsigned> Roles::other_states(const ModelFile &model) const
{
  std::vector<unsigned> states = list_quantities(model, true);
  states.erase(std::find(states.begin(), states.end(), voltage));
  return states;
}

void Roles::map_rest_at_zero(const ModelFile &model, const Parameters &parameters)
{
  PlainModel plain(model, {stimulus});
  const auto rises_to = [&](const double kick, const double least, const double most)
  {
    const double mv =
        plain.excursion(voltage, kick / voltage_scale, ms_per_time_unit) * voltage_scale;
    return mv > least && mv < most;
  };
  const char *convention = "";
  // Early models measure the voltage from rest, and some with the opposite sign.
  if (rises_to(20.5, 90, 140))
    voltage_offset = -65;
  else if (rises_to(-20.5, 90, 140))
  {
    convention = ", and depolarises downwards";
    voltage_offset = -65;
    voltage_scale *= -1;
  }
  else if (rises_to(0.5, 0.8, 2))
  {
    // The map of Bueno-Orovio, Cherry and Fenton (2008).
    convention = ", and a spike of about one unit";
    voltage_offset = -84;
    voltage_scale *= 85.7;
  }
  else
    return;
  parameters.warn("File", concatenate("has its rest at zero", convention,
                                      ". It is used with 'Voltage offset = ", voltage_offset,
                                      "' and 'Voltage scale = ", voltage_scale, "'"));
}
} // namespace emi::model_file
