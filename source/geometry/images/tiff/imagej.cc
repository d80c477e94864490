// ImageJ's description has a line `key=value` for each fact.

#include "base/text.h"
#include "geometry/images/tiff/description.h"

#include <emi/base/error.h>

#include <map>

namespace emi::tiff
{
std::optional<Description> read_imagej(const std::string &text, const Pages &pages)
{
  if (text.rfind("ImageJ=", 0) != 0 && text.rfind("SCIFIO=", 0) != 0)
    return std::nullopt;
  std::map<std::string, std::string> entries;
  for (const std::string &line : split(text, '\n'))
    if (const std::size_t sign = line.find('='); sign != std::string::npos)
      entries[trim(line.substr(0, sign))] = trim(line.substr(sign + 1));
  const auto number = [&](const char *key, const double fallback)
  { return to_number(entries[key]).value_or(fallback); };

  // tifffile poses as this version of ImageJ.
  const bool is_from_tifffile = entries["ImageJ"] == "1.11a";
  const bool shows_colours = entries["mode"] == "composite" || entries["mode"] == "color";
  PlaneCounts counts{number("slices", 1), number("frames", 1), number("channels", 1),
                     is_from_tifffile && !shows_colours};
  const bool has_depth = counts.n_times * counts.n_channels == 1;
  if (has_depth)
    counts.n_slices = number("images", counts.n_slices);
  Description description;
  choose_slices(counts, pages.path, description);
  if (number("images", *description.n_slices) != *description.n_slices)
    throw InputError(pages.path, ": its description is damaged: it has ", entries["images"],
                     " images, but its axes make ", *description.n_slices,
                     ". Save it again with ImageJ.");
  description.may_omit_pages = true;
  // A file that was written page by page describes only the first.
  if (description.n_slices == 1.)
    description.n_slices.reset();

  const std::string unit = entries["unit"];
  description.resolution_counts_units = true;
  description.spacing = {{{0, unit},
                          {0, entries.emplace("yunit", unit).first->second},
                          {number("spacing", 0), entries.emplace("zunit", unit).first->second}}};
  if (has_depth && description.n_slices && !unit.empty() && entries["spacing"].empty())
  {
    description.spacing[2].value = 1;
    description.doubt_about_spacing =
        "has no 'spacing' between its slices, which for ImageJ means 1 " +
        description.spacing[2].unit;
  }

  // ImageJ stores signed numbers of 16 bits without a sign, and with this calibration line.
  constexpr double lowest = -32768;
  if (number("cf", -1) == 0 && number("c0", 0) == lowest && number("c1", 0) == 1)
    description.offset = lowest;
  return description;
}
} // namespace emi::tiff
