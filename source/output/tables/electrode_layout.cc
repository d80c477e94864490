#include "output/tables/electrode_layout.h"

#include "base/boxes.h"
#include "base/text.h"

#include <map>
#include <utility>

namespace emi
{
namespace
{
using Electrode = ElectrodeLayout::Electrode;

/// The electrodes of one subsection.
struct Array
{
  Array(const Parameters &section, const std::string &name) : section(section)
  {
    const Point centre = section.point(
        "Centre", {}, "µm", Range::any(),
        "An electrode, with a name of your choice, records the bath's potential around this point. "
        "Beyond the bath it records the far field.");
    const double radius = section.real("Radius", 0, "µm", Range::at_least(0),
                                       "It takes the mean over the bath within this distance.");
    reference = section.text("Reference", "none",
                             "Another electrode, whose potential is subtracted. For an array, it "
                             "may be one of as many electrodes.");
    const std::array<unsigned, 3> count = section.counts(
        "Count", {1, 1, 1}, "For an array around the centre: its electrodes along each axis.");
    const Point spacing = section.point("Spacing", {100, 100, 100}, "µm", Range::at_least(0),
                                        "The distances between them.");
    if (!section.in_use())
      return;
    if (!section.is_set("Centre"))
      section.refuse("Centre", "must say where the electrode is");
    if (constexpr double most = 10000; 1. * count[0] * count[1] * count[2] > most)
      section.refuse("Count", "makes more than 10,000 electrodes");

    for (unsigned k = 0; k < count[0] * count[1] * count[2]; ++k)
    {
      const std::array index{k % count[0], k / count[0] % count[1], k / count[0] / count[1]};
      Electrode &electrode = members.emplace_back(Electrode{name, centre, radius});
      for (unsigned d = 0; d < 3; ++d)
        if (count[d] > 1)
        {
          electrode.name += "_" + std::to_string(index[d] + 1);
          electrode.centre[d] += (index[d] - (count[d] - 1) / 2.) * spacing[d];
        }
    }
  }

  Parameters section;
  std::string reference;
  std::vector<Electrode> members;
};

Point nearest_in(const Box &box, const Point &p)
{
  return {std::clamp(p[0], box.lower[0], box.upper[0]),
          std::clamp(p[1], box.lower[1], box.upper[1]),
          std::clamp(p[2], box.lower[2], box.upper[2])};
}

/// "The electrode 'A' is", or the same for several.
std::string subject(std::vector<std::string> names)
{
  constexpr std::size_t most_named = 8;
  const std::size_t n = names.size();
  names.resize(std::min(n, most_named));
  return concatenate(n == 1 ? "The electrode '" : "The electrodes '", join(names, "', '"), "'",
                     n > most_named ? concatenate(" and ", n - most_named, " more") : "",
                     n == 1 ? " is" : " are");
}
} // namespace

ElectrodeLayout::ElectrodeLayout(const Parameters &output, std::vector<std::string> taken)
    : parameters(output.subsection("Electrodes"))
{
  const std::string doc = "For far fields: the z, or in 2D the y, of an insulating floor";
  if (fold(parameters.text("Floor", "none", doc + ", as in a dish. [µm]")) != "none")
    floor = parameters.real("Floor", 0, "µm", Range::any(), doc);

  std::vector<Array> arrays;
  std::map<std::string, std::pair<std::size_t, std::size_t>> ranges; // The first, and how many.
  taken.emplace_back("time_ms");
  for (const std::string &name : parameters.subsections())
  {
    const Array &array = arrays.emplace_back(parameters.subsection(name), name);
    ranges[fold(name)] = {electrodes.size(), array.members.size()};
    for (const Electrode &member : array.members)
    {
      if (std::count(taken.begin(), taken.end(), member.name) > 0)
        array.section.refuse("Centre",
                             "belongs to the electrode '" + member.name +
                                 "', but another column of electrograms.csv has that name");
      taken.push_back(member.name);
      ranges.try_emplace(fold(member.name), electrodes.size(), 1);
      electrodes.push_back(member);
    }
  }
  if (arrays.empty())
    const Array declared(parameters.subsection("example").unused(), "example");

  std::size_t next = 0;
  for (const Array &array : arrays)
  {
    const std::size_t own = std::exchange(next, next + array.members.size());
    if (array.reference.empty() || fold(array.reference) == "none")
      continue;
    const auto found = ranges.find(fold(array.reference));
    if (found == ranges.end())
      array.section.refuse("Reference",
                           "is no electrode." + suggest(array.reference, parameters.subsections()));
    const auto [first, n] = found->second;
    if (first == own && n == array.members.size())
      array.section.refuse("Reference", "must be another electrode");
    if (n != 1 && n != array.members.size())
      array.section.refuse("Reference", "must be one electrode, or an array of as many as this");
    for (std::size_t k = 0; k < array.members.size(); ++k)
      electrodes[own + k].reference = first + (n == 1 ? 0 : k);
  }
}

// Outside its sources a potential is harmonic, so its mean over a ball is its value at the centre.
RunView::Kernel ElectrodeLayout::far_field(const RunView &run, const Electrode &electrode,
                                           const Box &cells) const
{
  const unsigned up = run.dimension() - 1;
  std::vector<Point> places{electrode.centre};
  if (floor)
  {
    if (*floor > cells.lower[up] + 1e-6 || *floor > electrode.centre[up])
      parameters.refuse("Floor", *floor > electrode.centre[up]
                                     ? "lies above the electrode '" + electrode.name + "'"
                                     : "lies above the lowest cell");
    places.emplace_back(electrode.centre)[up] = 2 * *floor - electrode.centre[up];
  }
  const double sigma = run.bath_conductivity(nearest_in(cells, electrode.centre));
  return [places, sigma, is_3d = run.dimension() == 3](const Point &source)
  {
    double sum = 0;
    for (const Point &place : places)
    {
      const double distance = cm_per_um * norm(source - place);
      sum += is_3d ? 1 / (4 * M_PI * distance) : -std::log(distance) / (2 * M_PI);
    }
    return sum / sigma;
  };
}

std::vector<ElectrodeLayout::Source> ElectrodeLayout::connect(const RunView &run) const
{
  Box cells;
  for (const CellOutline &cell : run.cells())
    cells.include(cell.body);
  cells = union_of_ranks(run.communicator(), cells);
  // The far field leaves out that cells stand in the current's way, which counts this near to them.
  constexpr double near = 50; // µm

  std::vector<Source> sources;
  std::vector<RunView::Kernel> kernels;
  std::vector<std::string> without_bath;
  std::vector<std::string> too_near;
  for (const Electrode &electrode : electrodes)
    if (std::optional<RunView::Probe> ball = run.probe_ball(electrode.centre, electrode.radius))
      sources.push_back({std::move(*ball), "bath"});
    else if (cells.widened(1e-6).contains(electrode.centre))
    {
      sources.push_back({run.probe_bath(electrode.centre), "nearest bath"});
      without_bath.push_back(electrode.name);
    }
    else
    {
      sources.emplace_back().kind = "far field";
      kernels.push_back(far_field(run, electrode, cells));
      if (norm(electrode.centre - nearest_in(cells, electrode.centre)) < near + electrode.radius)
        too_near.push_back(electrode.name);
    }

  const std::vector<RunView::Probe> far = run.probe_sources(kernels);
  for (std::size_t e = 0, next = 0; e < sources.size(); ++e)
    if (!sources[e].probe.summand)
      (sources[e].probe = far[next++]).position = electrodes[e].centre;
  if (!without_bath.empty())
    run.warn(subject(without_bath) +
             " among the cells, where there is no bath. The nearest node of the bath is read in "
             "its place, and summary.json says where that is.");
  if (!too_near.empty())
    run.warn(subject(too_near) + " beyond the bath, but so near to the cells that the far field is "
                                 "only rough. Widen the bath.");
  return sources;
}
} // namespace emi
