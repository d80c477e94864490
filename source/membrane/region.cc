#include "membrane/region.h"

#include "base/text.h"
#include "parameters/parameter_meanings.h"

#include <emi/base/registry.h>

#include <map>

namespace emi
{
namespace
{
MembraneRegion read_region(const Parameters &section, std::vector<std::string> path)
{
  MembraneRegion region;
  const bool is_main = path.size() == 1;
  if (!is_main)
    region.condition = section.field(
        "Where", 0, "", Range::any(),
        "A region, with a name of your choice, covers the nodes where this is not zero. Later "
        "regions win. It takes the entries 'Model' and 'Initial voltage', and the model's "
        "subsection. With 'Model = same', it has all of the main model's that it does not set.");
  region.path = std::move(path);
  if (!section.in_use())
    return region;
  if (!is_main && !section.is_set("Where"))
    section.refuse("Where", "must say which nodes the region covers");
  region.model =
      Registry<IonicModel>::select(section, "Model", "Aliev-Panfilov", "The ionic model.");
  region.model_name = ParameterMeanings::peek(section, "Model");
  region.initial_voltage = read_initial_voltage(section);
  return region;
}

/// The entries in use in a region's @p section, by their folded paths within it.
std::map<std::string, ParameterMeanings::Value> entries_of(const Parameters &section,
                                                           const MembraneRegion &region)
{
  std::map<std::string, ParameterMeanings::Value> entries;
  for (ParameterMeanings::Value value : ParameterMeanings::of(section))
  {
    value.name.erase(0, join(region.path, "/").size() + 1);
    entries[fold(value.name)] = value;
  }
  return entries;
}

/// A region with a model of its own starts from that model's defaults, which few users expect.
void warn_of_dropped(const Parameters &membrane, const MembraneRegion &main,
                     const Parameters &section, const MembraneRegion &region)
{
  auto of_main = entries_of(membrane, main);
  auto own = entries_of(section, region);
  const std::string remedy = "Write 'Model = same' to give it all that the main model has";
  if (own["model"].meaning != of_main["model"].meaning)
  {
    if (!section.is_set("Model"))
      section.warn("Model", concatenate("is not set, so the region '", region.path.back(),
                                        "' does not have the main model, ",
                                        of_main["model"].meaning, ". ", remedy));
    return;
  }

  const auto is_set = [&](const std::string &name)
  {
    const std::vector<std::string> path = split(name, '/');
    Parameters holder = section;
    for (std::size_t k = 0; k + 1 < path.size(); ++k)
      holder = holder.subsection(path[k]);
    return holder.is_set(path.back());
  };
  std::vector<std::string> dropped;
  for (const auto &[key, value] : of_main)
  {
    if (key != "initial voltage" && key.rfind(fold(main.model->section) + "/", 0) != 0)
      continue;
    // Another file is another model.
    if (!value.digest.empty() && own[key].digest != value.digest)
      return;
    if (!value.is_default && !is_set(value.name))
      dropped.push_back("'" + split(value.name, '/').back() + "'");
  }
  constexpr std::size_t most_named = 8;
  const std::size_t n_dropped = dropped.size();
  dropped.resize(std::min(n_dropped, most_named));
  if (n_dropped > 0)
    section.warn("Model", concatenate("starts the region '", region.path.back(),
                                      "' from the model's defaults, so it drops the main model's ",
                                      join(dropped, ", "),
                                      n_dropped > most_named
                                          ? concatenate(" and ", n_dropped - most_named, " more")
                                          : "",
                                      ". ", remedy, ", or set them in the region too"));
}
} // namespace

std::vector<MembraneRegion> read_regions(const Parameters &membrane)
{
  std::vector<MembraneRegion> list;
  list.push_back(read_region(membrane, {"Membrane"}));
  const Parameters regions = membrane.subsection("Regions");
  for (const std::string &name : regions.subsections())
  {
    const Parameters section = regions.subsection(name);
    const bool is_same = ParameterMeanings::inherit_if_same(section, membrane, "Model");
    list.push_back(read_region(section, {"Membrane", "Regions", name}));
    if (!is_same && section.in_use())
      warn_of_dropped(membrane, list[0], section, list.back());
  }
  if (list.size() == 1)
    read_region(regions.subsection("example").unused(), {"Membrane", "Regions", "example"});
  return list;
}

std::optional<Field> read_initial_voltage(const Parameters &section)
{
  const std::string doc = "The potential of the cells at the start.";
  if (fold(section.text("Initial voltage", "rest",
                        doc + " With 'rest', the model's own. May be an expression. [mV]")) ==
      "rest")
    return std::nullopt;
  return section.field("Initial voltage", 0, "mV", {-1000, 1000}, doc);
}
} // namespace emi
