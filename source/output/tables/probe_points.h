#pragma once

#include "base/text.h"

#include <emi/base/parameters.h>
#include <emi/output/output.h>

namespace emi
{
using NamedPoints = std::vector<std::pair<std::string, Point>>;

inline NamedPoints read_probes(const Parameters &parameters, const std::string &entry,
                               const std::string &doc)
{
  NamedPoints points = parameters.named_points(entry, doc + " As in 'A: 10, 20; B: 30, 20'.");
  for (const auto &point : points)
    if (point.first == "time_ms")
      parameters.refuse(entry, "uses the name 'time_ms', which the first column has");
  return points;
}

inline NamedPoints read_bath_probes(const Parameters &parameters)
{
  return read_probes(parameters, "Bath probes",
                     "Points at whose nearest node of the bath, or of a cleft, the potential is "
                     "recorded, and the ions if they move.");
}

inline std::vector<std::string> names_of(const NamedPoints &points)
{
  std::vector<std::string> names;
  for (const auto &point : points)
    names.push_back(point.first);
  return names;
}

/// Warns if a probe's node is further away than the size of the faces can explain.
inline void check_distance(const RunView &run, const std::string &name, const Point &wanted,
                           const RunView::Probe &probe, const char *what)
{
  const Point &found = probe.position;
  if (norm(found - wanted) > 2 * probe.largest_face)
    run.warn(concatenate("The probe '", name, "' is ", format_number(norm(found - wanted), 4),
                         " µm from the nearest ", what, " node, at ",
                         format_position(found, run.dimension()), ", and reads that one."));
}
} // namespace emi
