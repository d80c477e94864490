#include "membrane/recorded_states.h"

#include "base/text.h"
#include "membrane/variable_names.h"

#include <algorithm>
#include <utility>

namespace emi
{
namespace
{
/// Every model has this variable.
constexpr const char *total_current = "I_ion";

/// The index of the state or the variable with that name, or the size of the list.
template <typename List>
std::size_t place_of(const std::string &name, const List &list)
{
  return std::find_if(list.begin(), list.end(), [&](const auto &x) { return x.name == name; }) -
         list.begin();
}

template <typename List>
void add_names(const List &list, std::vector<std::string> &names)
{
  for (const auto &item : list)
    if (!item.name.empty() && std::count(names.begin(), names.end(), item.name) == 0)
      names.push_back(item.name);
}
} // namespace

RecordedStates::RecordedStates(const Parameters &output, const Membrane &membrane)
    : membrane(membrane)
{
  const std::string entry = "States";
  for (const std::string &name :
       split(output.text(entry, "",
                         "States or other variables of the ionic models that the probes and the "
                         "fields record too, such as Ca_i or I_Na, with commas between them."),
             ','))
  {
    std::string complaint;
    const std::string found = look_up(name, complaint);
    if (!complaint.empty())
      output.refuse(entry, "has " + complaint);
    if (std::none_of(present.begin(), present.end(),
                     [&](const auto &taken) { return taken.first == found; }))
      present.emplace_back(found, std::vector<double>());
  }
  previous = present;
}

std::string RecordedStates::look_up(const std::string &name, std::string &complaint) const
{
  std::vector<std::string> states;
  std::vector<std::string> variables;
  for (const Membrane::Region &region : membrane.regions())
  {
    add_names(region.model->states, states);
    add_names(region.model->variables, variables);
  }
  add_names(std::array{IonicModel::Variable{total_current, ""}}, variables);

  // A name that fits a state means that, whatever else it fits.
  std::vector<std::string> found = pick(states, variables_called(name, states));
  if (found.empty())
    found = pick(variables, variables_called(name, variables));
  if (found.size() == 1)
  {
    for (const Membrane::Region &region : membrane.regions())
      if (const std::size_t k = place_of(found[0], region.model->variables);
          k < region.model->variables.size())
        region.model->compute(k, {}, nullptr);
    return found[0];
  }

  constexpr std::size_t most_listed = 40;
  std::vector<std::string> short_names(variables.size());
  std::transform(variables.begin(), variables.end(), short_names.begin(), short_name);
  complaint =
      "'" + name + "', which is " +
      (!found.empty()
           ? "ambiguous. Write one of: " + join(found, ", ")
           : "no state of an ionic model, nor another of its variables." +
                 (variables.size() > most_listed ? suggest(name, short_names)
                                                 : " Those are " + join(variables, ", ") + ".") +
                 " The states are " + (states.empty() ? "none" : join(states, ", ")));
  return {};
}

bool RecordedStates::compute(const std::string &whole_name, const unsigned region,
                             const MembranePatch &patch, double *values) const
{
  IonicModel &model = *membrane.regions()[region].model;
  if (const std::size_t s = place_of(whole_name, model.states); s < model.states.size())
    std::copy_n(patch.states[s], patch.size, values);
  else if (const std::size_t k = place_of(whole_name, model.variables); k < model.variables.size())
    model.compute(k, patch, values);
  else if (whole_name == total_current)
    model.current(patch, values);
  else
    return false;
  return true;
}

void RecordedStates::scatter(const std::string &whole_name, const std::vector<double> &voltage,
                             std::vector<double> &at_nodes) const
{
  at_nodes.resize(voltage.size(), NAN);
  for (unsigned r = 0; r < membrane.regions().size(); ++r)
  {
    const Membrane::Region &region = membrane.regions()[r];
    std::vector<double> at_sites(region.sites.size());
    region.sites.gather(voltage.data(), at_sites.data());
    // A patch is also for advancing states, but nothing here changes them.
    std::vector<double *> states;
    for (const std::vector<double> &values : region.states)
      states.push_back(const_cast<double *>(values.data()));
    std::vector<const double *> parameters;
    for (const std::vector<double> &values : membrane.parameters_of(r))
      parameters.push_back(values.data());
    std::vector<double> values(at_sites.size());
    if (compute(whole_name, r, {values.size(), at_sites.data(), states.data(), parameters.data()},
                values.data()))
      region.sites.scatter(values.data(), at_nodes.data());
  }
}

const RecordedStates::Arrays &RecordedStates::unkept(const std::vector<double> &voltage)
{
  between = present;
  for (auto &[name, values] : between)
    scatter(name, voltage, values);
  return between;
}

std::vector<double> RecordedStates::at_node(const unsigned node, const std::vector<double> &voltage)
{
  std::vector<double> values(present.size(), NAN);
  if (values.empty())
    return values;
  for (unsigned r = 0; region_and_site.count(node) == 0; ++r)
    if (const std::optional<std::size_t> site = membrane.regions().at(r).sites.site_of(node))
      region_and_site[node] = {r, *site};
  const auto [region, site] = region_and_site[node];
  const SiteSample sample(membrane, region, {site}, voltage.data());
  for (std::size_t k = 0; k < values.size(); ++k)
    compute(present[k].first, region, sample.patch(), &values[k]);
  return values;
}

std::vector<std::vector<double>> RecordedStates::of(const SiteSample &sample) const
{
  std::vector<std::vector<double>> values(present.size(),
                                          std::vector<double>(sample.sites.size(), NAN));
  for (std::size_t k = 0; k < values.size(); ++k)
    compute(present[k].first, sample.region, sample.patch(), values[k].data());
  return values;
}

std::vector<double> RecordedStates::of(const std::string &name,
                                       const std::vector<double> &voltage) const
{
  std::string complaint;
  const std::string found = look_up(name, complaint);
  if (!complaint.empty())
    throw InputError("The run was asked for ", complaint, ".");
  std::vector<double> values;
  scatter(found, voltage, values);
  return values;
}

std::vector<std::pair<unsigned, std::size_t>>
RecordedStates::states_called(const std::string &name) const
{
  std::string complaint;
  const std::string found = look_up(name, complaint);
  if (!complaint.empty())
    throw InputError("The run was asked to set ", complaint, ".");
  std::vector<std::pair<unsigned, std::size_t>> places;
  for (unsigned r = 0; r < membrane.regions().size(); ++r)
    if (const auto &states = membrane.regions()[r].model->states;
        place_of(found, states) < states.size())
      places.emplace_back(r, place_of(found, states));
  if (places.empty())
    throw InputError("'", name, "' cannot be set: it is no state, but follows from the states.");
  return places;
}

std::vector<std::pair<std::string, std::string>> RecordedStates::units() const
{
  std::vector<std::pair<std::string, std::string>> list;
  for (const auto &[name, values] : present)
  {
    std::vector<std::string> found;
    for (const Membrane::Region &region : membrane.regions())
    {
      const IonicModel &model = *region.model;
      const std::size_t s = place_of(name, model.states);
      const std::size_t k = place_of(name, model.variables);
      const auto of_state =
          model.state_units.find(s < model.states.size() ? model.states[s].name : "");
      const std::string unit = of_state != model.state_units.end() ? of_state->second
                               : k < model.variables.size()        ? model.variables[k].unit
                               : name != total_current             ? ""
                               : model.current_is_per_capacitance  ? "pA/pF"
                                                                   : "µA/cm²";
      if (!unit.empty() && std::count(found.begin(), found.end(), unit) == 0)
        found.push_back(unit);
    }
    list.emplace_back(name, join(found, " or "));
  }
  return list;
}

const RecordedStates::Arrays &RecordedStates::at(const std::uint64_t number,
                                                 const std::vector<double> &voltage,
                                                 const double share)
{
  if (present_number != number)
  {
    has_previous = std::exchange(present_number, number) == number - 1;
    present.swap(previous);
    for (auto &[name, values] : present)
      scatter(name, voltage, values);
  }
  if (share == 0 || !has_previous)
    return present;
  between = present;
  for (std::size_t k = 0; k < between.size(); ++k)
    for (std::size_t i = 0; i < voltage.size(); ++i)
      between[k].second[i] += share * (previous[k].second[i] - present[k].second[i]);
  return between;
}
} // namespace emi
