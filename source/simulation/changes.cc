#include "simulation/changes.h"

#include "base/text.h"

namespace emi
{
namespace
{
bool starts_with(const std::string &key, const std::string &start)
{
  return key.rfind(fold(start), 0) == 0;
}

bool is_one_of(const std::string &key, const std::initializer_list<const char *> names)
{
  return std::any_of(names.begin(), names.end(),
                     [&](const char *name) { return key == fold(name); });
}

/// Whether an entry is among the constants of a model, whose subsection lies in @p holder.
bool is_parameter_of(const std::string &key, const std::string &holder, const IonicModel &model)
{
  const std::string section =
      holder + "/" + model.section + (model.section == "CellML" ? "/Parameters/" : "/");
  return !model.section.empty() && starts_with(key, section) &&
         !starts_with(key, section + "Initial values/");
}

bool is_ionic_parameter(const std::string &key, const Membrane &membrane)
{
  return std::any_of(membrane.regions().begin(), membrane.regions().end(),
                     [&](const Membrane::Region &region)
                     { return is_parameter_of(key, join(region.path, "/"), *region.model); });
}

/// Such an entry acts only through others.
bool only_defines_names(const std::string &key)
{
  return starts_with(key, "Constants/") || key == fold("Cell table");
}

bool may_change(const std::string &key, const Setup &setup)
{
  return only_defines_names(key) || starts_with(key, "Stimuli/") ||
         is_ionic_parameter(key, setup.membrane) ||
         is_parameter_of(key, "Gap junctions", *setup.gaps.model) ||
         is_one_of(key,
                   {"Gap junctions/Resistance", "Gap junctions/Closed", "Time/End", StopRule::entry,
                    "Time/Tolerance", "Time/Longest step", "Solver/Tolerance", "Solver/Slack",
                    "Ions/Na", "Ions/K", "Ions/Ca", "Ions/Held", "Ions/Tolerance"});
}

/// Repeats a stimulus at another size, on the pattern of the one that it replaces.
class Rescaled final : public Stimulus
{
public:
  Rescaled(std::unique_ptr<const Stimulus> own, const double gain) : own(std::move(own)), gain(gain)
  {
  }

  Kind kind() const override { return own->kind(); }
  std::optional<double> pattern(const Place &place, const Point &normal) const override
  {
    return own->pattern(place, normal);
  }
  double waveform(const double time, const double step) const override
  {
    return gain * own->waveform(time, step);
  }
  double mean_waveform(const double time, const double step) const override
  {
    return gain * own->mean_waveform(time, step);
  }
  bool is_smooth_in(const double from, const double to) const override
  {
    return own->is_smooth_in(from, to);
  }
  const Field *varying_factor() const override { return own->varying_factor(); }
  double period() const override { return own->period(); }

private:
  std::unique_ptr<const Stimulus> own;
  double gain;
};

std::string key_in(const Stimuli::Item &item, const std::string &entry)
{
  return fold("Stimuli/" + item.name + "/" + entry);
}
} // namespace

Changes::Changes(const Setup &present, const Setup &next)
{
  for (const auto &[setup, values] : {std::pair(&present, &before), {&next, &after}})
    for (const ParameterMeanings::Value &value : ParameterMeanings::of(setup->parameters))
      (*values)[fold(value.name)] = value;

  // An entry that comes into use, or goes out of it, follows another that has changed. The same
  // holds for a default that moves.
  for (const auto &[key, value] : after)
  {
    const auto old = before.find(key);
    const bool is_new = old == before.end();
    if (is_new ? value.is_default || key == fold("Random seed")
               : old->second.meaning == value.meaning ||
                     (old->second.is_default && value.is_default && !may_change(key, next)))
      continue;
    entries.push_back(key);
  }
  Values vanished;
  for (auto [key, value] : before)
    if (after.count(key) == 0 && key != fold("Random seed") &&
        (!value.is_default || starts_with(key, "Stimuli/")))
    {
      value.text = "(not in use)";
      vanished[key] = value;
    }
  // The cause of a refusal is more likely a choice than one of the entries below it.
  std::stable_sort(entries.begin(), entries.end(),
                   [&](const std::string &a, const std::string &b)
                   { return before.count(a) > before.count(b); });
  for (const auto &[key, value] : vanished)
  {
    entries.push_back(key);
    after[key] = value;
  }
  for (const std::string &key : entries)
    if (!may_change(key, next))
      throw InputError(
          "'", after[key].name,
          "' cannot change during a run. The parameters of the ionic and junction models can, "
          "the junctions' 'Resistance' and 'Closed', the stimuli, the constants, the ions' "
          "concentrations and 'Held', the end and the tolerances. For anything else, start a new "
          "run from this one with '",
          EarlierRun::entry, "'.");
}

std::string Changes::names() const
{
  std::vector<std::string> list;
  for (const std::string &key : entries)
    list.push_back("'" + after.at(key).name + "'");
  return abbreviate(join(list, ", "));
}

void Changes::note(const double time, std::vector<ChangeOfEntry> &record) const
{
  for (const std::string &key : entries)
    record.push_back({time, after.at(key).name, after.at(key).text});
}

std::optional<double> Changes::gain_of(const Stimuli::Item &item) const
{
  const std::string &old = before.at(key_in(item, "Amplitude")).meaning;
  const std::string &wanted = after.at(key_in(item, "Amplitude")).meaning;
  const double sampled = item.sampled_amplitude.value_or(to_number(old).value_or(0));
  if (sampled != 0 && to_number(wanted))
    return *to_number(wanted) / sampled;
  return old == wanted ? std::optional(1.) : std::nullopt;
}

bool Changes::fit_in_place(const Setup &present, const Setup &next, const TissueModel &model) const
{
  const auto fits_stimulus = [&](const std::string &key, const Stimuli::Item &item)
  {
    const std::string type = key_in(item, "Type");
    return starts_with(key, key_in(item, "")) && after.at(type).meaning == "membrane current" &&
           before.at(type).meaning == after.at(type).meaning &&
           is_one_of(key.substr(key_in(item, "").size()),
                     {"Start", "Duration", "Period", "Count", "S2 interval", "Amplitude"}) &&
           gain_of(item);
  };
  const std::vector<Stimuli::Item> &items = present.stimuli.items();
  const auto fits = [&](const std::string &key)
  {
    if (is_ionic_parameter(key, next.membrane))
      return present.ions.starts_like(next.ions) &&
             present.membrane.can_take_models(next.membrane, model.tissue->meshes() == nullptr);
    return only_defines_names(key) || key == fold(StopRule::entry) ||
           std::any_of(items.begin(), items.end(),
                       [&](const Stimuli::Item &item) { return fits_stimulus(key, item); });
  };
  const auto is_same = [](const Stimuli::Item &a, const Stimuli::Item &b)
  { return a.name == b.name; };
  const std::vector<Stimuli::Item> &wanted = next.stimuli.items();
  return std::equal(items.begin(), items.end(), wanted.begin(), wanted.end(), is_same) &&
         std::all_of(entries.begin(), entries.end(), fits);
}

void Changes::apply(Setup &present, Setup &next, TissueModel &model) const
{
  const auto any_entry = [&](const auto &test)
  { return std::any_of(entries.begin(), entries.end(), test); };
  model.stepper->restart();
  if (any_entry([&](const std::string &key) { return is_ionic_parameter(key, next.membrane); }))
    present.membrane.take_models(next.membrane, model.tissue->nodes(), present.comm,
                                 {model.stepper->step().time(), present.time.end()});
  for (std::size_t s = 0; s < present.stimuli.items().size(); ++s)
  {
    Stimuli::Item &item = present.stimuli.item(s);
    if (!any_entry([&](const std::string &key) { return starts_with(key, key_in(item, "")); }))
      continue;
    item.stimulus =
        std::make_unique<Rescaled>(std::move(next.stimuli.item(s).stimulus), *gain_of(item));
    if (!item.sampled_amplitude)
      item.sampled_amplitude = to_number(before.at(key_in(item, "Amplitude")).meaning);
  }
  present.parameters = next.parameters;
}
} // namespace emi
