#include "studies/tightenings.h"

#include "base/text.h"

namespace emi
{
namespace
{
using Changes = std::vector<Trial::Change>;

/// An entry of one or more numbers, each times @p factor. Counts stay whole.
Trial::Change times(const Trial &base, const std::string &entry, const double factor,
                    const bool is_count = false)
{
  std::vector<std::string> numbers = split(base.meaning(entry), ',');
  for (std::string &number : numbers)
  {
    const double value = factor * to_number(number).value_or(NAN);
    number = format_number(is_count ? std::ceil(value) : value, 12);
  }
  return {entry, join(numbers, ", ")};
}

/// `Refinement` would leave the bath as it is, so a mesh that is given gets a higher degree.
Changes finer_mesh(const Trial &base)
{
  const std::string section = "Tissue/" + base.meaning("Tissue/Geometry") + "/";
  const auto name = [&](const char *entry)
  {
    const auto found = base.entries.find(entry_key(section + entry));
    return found == base.entries.end() ? "" : found->second.name;
  };
  if (const std::string elements = name("Elements per cell"); !elements.empty())
  {
    Changes changes{times(base, elements, 2, true)};
    if (base.number(name("Bath element size")) > 0)
      changes.push_back(times(base, name("Bath element size"), 0.5));
    return changes;
  }
  if (!name("Element size").empty())
    return {times(base, name("Element size"), 0.5)};
  if (const std::string coarsening = name("Coarsening");
      !coarsening.empty() && times(base, coarsening, 0.5, true).value != base.meaning(coarsening))
    return {times(base, coarsening, 0.5, true)};
  return {{"Tissue/Degree", format_number(base.number("Tissue/Degree") + 1)}};
}
} // namespace

std::vector<Trial> tightenings_of(const Trial &base, const double bytes)
{
  std::vector<Trial> trials;
  const auto add = [&](const char *name, const Changes &changes)
  {
    Trial &trial = trials.emplace_back(changes);
    trial.folder = name;
    trial.overrides = {"Output/Field interval=0"};
  };
  add("mesh", finer_mesh(base));
  add("step", {times(base, "Time/Step", 0.5)});
  if (base.number("Time/Tolerance") > 0)
    add("tolerance", {times(base, "Time/Tolerance", 0.25)});

  if (base.meaning("Ions/Model") == "electrodiffusion" && base.number("Ions/Tolerance") > 0)
    add("ions", {times(base, "Ions/Tolerance", 0.25)});

  const bool has_local_steps = base.meaning("Time/Local steps") == "true";
  const Changes::value_type common_steps{"Time/Local steps", "false"};
  if (has_local_steps)
    add("windows", {common_steps});

  const bool is_reduced = base.meaning("Tissue/Resolution") == "reduced";
  const std::string patches = "Membrane/Patches per cell";
  if (is_reduced)
    add("patches", {{patches, format_number(2 * std::max(base.number(patches), 2.))}});
  else if (base.number(patches) > 0)
    add("patches", {{patches, "0"}});
  // The levels approach the full model slowly, so that is the better check where it fits.
  if (is_reduced && base.bytes_in_full < 0.8 * bytes)
  {
    Changes in_full{{"Tissue/Resolution", "full"}};
    if (has_local_steps)
      in_full.push_back(common_steps);
    add("reduction", in_full);
  }
  else if (is_reduced)
    add("reduction",
        {{"Tissue/Reduction/Level", format_number(base.number("Tissue/Reduction/Level") + 1)}});

  if (base.meaning("Solver/Method") != "direct" && base.number("Solver/Tolerance") > 0)
    add("solver", {times(base, "Solver/Tolerance", 0.01)});
  if (base.meaning("Membrane/Tables") == "true")
    add("tables", {{"Membrane/Tables", "false"}});
  return trials;
}
} // namespace emi
