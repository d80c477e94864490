#include "membrane/recorded_states.h"

#include "base/indices.h"
#include "base/text.h"
#include "membrane/variable_names.h"

#include <algorithm>
#include <utility>

namespace emi
{
RecordedStates::RecordedStates(const Parameters &output, const Membrane &membrane)
    : membrane(membrane)
{
  const std::string entry = "States";
  for (const std::string &name :
       split(output.text(entry, "",
                         "States of the ionic models that the probes and the fields record too, "
                         "such as Ca_i, with commas between them."),
             ','))
  {
    std::string complaint;
    const std::string found = look_up(name, complaint);
    if (!complaint.empty())
      output.refuse(entry, "has " + complaint);
    if (const std::vector<std::string> taken = names();
        std::count(taken.begin(), taken.end(), found) == 0)
      present.emplace_back(found, std::vector<double>());
  }
  previous = present;
}

std::string RecordedStates::look_up(const std::string &name, std::string &complaint) const
{
  std::vector<std::string> known;
  for (const Membrane::Region &region : membrane.regions())
    for (const IonicModel::State &state : region.model->states)
      if (!state.name.empty() && std::count(known.begin(), known.end(), state.name) == 0)
        known.push_back(state.name);

  const std::vector<std::string> found = pick(known, variables_called(name, known));
  if (found.size() == 1)
    return found[0];
  complaint = "'" + name + "', which is " +
              (!found.empty()  ? "ambiguous. Write one of: " + join(found, ", ")
               : known.empty() ? "no state of an ionic model. They have none"
                               : "no state of an ionic model. They are " + join(known, ", "));
  return {};
}

void RecordedStates::scatter(const std::string &whole_name, std::vector<double> &at_nodes) const
{
  for (const Membrane::Region &region : membrane.regions())
    for (std::size_t s = 0; s < region.states.size(); ++s)
      if (region.model->states[s].name == whole_name)
        region.sites.scatter(region.states[s].data(), at_nodes.data());
}

std::vector<double> RecordedStates::of(const std::string &name, const std::size_t n_nodes) const
{
  std::string complaint;
  const std::string found = look_up(name, complaint);
  if (!complaint.empty())
    throw InputError("The run was asked for ", complaint, ".");
  std::vector<double> values(n_nodes, NAN);
  scatter(found, values);
  return values;
}

std::vector<std::string> RecordedStates::names() const
{
  std::vector<std::string> list;
  for (const auto &[name, values] : present)
    list.push_back(name);
  return list;
}

const RecordedStates::Arrays &RecordedStates::at(const std::uint64_t number,
                                                 const std::size_t n_nodes, const double share)
{
  if (std::exchange(present_number, number) != number)
  {
    present.swap(previous);
    for (auto &[name, values] : present)
    {
      values.resize(n_nodes, NAN);
      scatter(name, values);
    }
  }
  if (share == 0)
    return present;
  between = present;
  for (std::size_t k = 0; k < between.size(); ++k)
    for (std::size_t i = 0; i < n_nodes; ++i)
      between[k].second[i] += share * (previous[k].second.at(i) - present[k].second[i]);
  return between;
}
} // namespace emi
