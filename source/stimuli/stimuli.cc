#include "stimuli/stimuli.h"

#include "base/assertions.h"

#include <emi/base/registry.h>

#include <utility>

namespace emi
{
Stimuli::Stimuli(const Parameters &root)
{
  const Parameters all = root.subsection("Stimuli");
  const auto read = [](const Parameters &section)
  {
    return Registry<Stimulus>::select(
        section, "Type", "membrane current",
        "The kind of stimulus. Each has a subsection, with a name of your choice.");
  };
  for (const std::string &name : all.subsections())
    list.push_back({name, read(all.subsection(name))});
  // So that the list of all parameters shows the entries.
  if (list.empty())
    read(all.subsection("example").unused());
  on_membrane.resize(list.size());
}

Stimuli::Change Stimuli::set_levels(const std::function<double(const Stimulus &)> &level_of,
                                    const double from, const double to)
{
  Change change = Change::none;
  for (Item &item : list)
  {
    const double level = level_of(*item.stimulus);
    if (level != item.level)
      change = std::max(change, item.stimulus->is_smooth_in(from, to) && !std::isnan(item.level)
                                    ? Change::smooth
                                    : Change::jump);
    item.level = level;
  }
  return change;
}

void Stimuli::add_node(const std::size_t stimulus, const unsigned node, const Place &place,
                       const double value)
{
  Pattern &pattern = on_membrane[stimulus];
  pattern.values.emplace_back(node, value);
  if (const Field *factor = list[stimulus].stimulus->varying_factor())
    (pattern.places ? *pattern.places : pattern.places.emplace(*factor)).add(place);
}

void Stimuli::prepare(MPI_Comm comm, const double end)
{
  timed_factors = {};
  for (std::size_t s = 0; s < list.size(); ++s)
    if (const Field *factor = list[s].stimulus->varying_factor())
    {
      Pattern &pattern = on_membrane[s];
      pattern.factors.resize(pattern.values.size());
      timed_factors.add(std::exchange(pattern.places, std::nullopt).value_or(TimedValues(*factor)),
                        pattern.factors.data());
    }
  timed_factors.prepare(comm, end);
}

void Stimuli::attach(const std::vector<Place> &nodes)
{
  for (std::size_t s = 0; s < list.size(); ++s)
    if (list[s].stimulus->kind() == Stimulus::Kind::membrane_current)
      for (unsigned i = 0; i < nodes.size(); ++i)
        if (const std::optional<double> value = list[s].stimulus->pattern(nodes[i], {}))
          add_node(s, i, nodes[i], *value);
}

void Stimuli::attach_patches(const unsigned first, const std::vector<Place> &places,
                             const Sites &patches)
{
  AssertDimension(patches.nodes().size(), places.size());
  std::vector<double> values(places.size());
  std::vector<double> means(patches.size());
  for (std::size_t s = 0; s < list.size(); ++s)
  {
    if (list[s].stimulus->kind() != Stimulus::Kind::membrane_current)
      continue;
    bool is_reached = false;
    for (std::size_t i = 0; i < places.size(); ++i)
    {
      const std::optional<double> value = list[s].stimulus->pattern(places[i], {});
      values[i] = value.value_or(0);
      is_reached = is_reached || value;
    }
    if (!is_reached)
      continue;
    patches.gather(values.data(), means.data());
    const std::vector<Place> middles = patches.middles(places);
    for (unsigned p = 0; p < means.size(); ++p)
      add_node(s, first + p, middles[p], means[p]);
  }
}

std::vector<std::uint64_t> Stimuli::n_nodes_reached() const
{
  std::vector<std::uint64_t> counts(list.size());
  for (std::size_t s = 0; s < list.size(); ++s)
    counts[s] = on_membrane[s].values.size();
  return counts;
}

void Stimuli::attach_to_patch(const Place &place)
{
  on_membrane.assign(list.size(), {});
  for (std::size_t s = 0; s < list.size(); ++s)
    if (list[s].stimulus->kind() == Stimulus::Kind::membrane_current)
      add_node(s, 0, place, list[s].stimulus->on_single_cell(place));
}

std::vector<double> Stimuli::levels() const
{
  std::vector<double> values(list.size());
  for (std::size_t s = 0; s < list.size(); ++s)
    values[s] = list[s].level;
  return values;
}

void Stimuli::restore_levels(const std::vector<double> &levels)
{
  for (std::size_t s = 0; s < list.size(); ++s)
    list[s].level = levels.size() == list.size() ? levels[s] : NAN;
}

void Stimuli::add_to(double *current, const double factor) const
{
  for (std::size_t s = 0; s < list.size(); ++s)
  {
    const auto &[values, places, factors] = on_membrane[s];
    for (std::size_t k = 0; list[s].level != 0 && k < values.size(); ++k)
      current[values[k].first] +=
          factor * list[s].level * values[k].second * (factors.empty() ? 1 : factors[k]);
  }
}
} // namespace emi
