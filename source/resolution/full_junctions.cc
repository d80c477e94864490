#include "base/indices.h"
#include "discretization/junction_operator.h"
#include "discretization/space.h"
#include "resolution/full_tissue.h"

namespace emi
{
namespace
{
/// The mean density on each face of a junction that is a resistor, in µA/cm².
std::vector<double> gap_currents(const Contact &contact, const Surface &surface, const Vector &u)
{
  const std::vector<unsigned> plus = u.layout().positions(contact.plus);
  const std::vector<unsigned> minus = u.layout().positions(contact.minus);
  const auto potential = [&](const unsigned position)
  { return position == no_index ? 0 : u[position]; };
  std::vector<double> jumps(plus.size());
  std::vector<double> ones(plus.size());
  for (unsigned s = 0; s < plus.size(); ++s)
  {
    jumps[s] = potential(plus[s]) - potential(minus[s]);
    ones[s] = contact.plus[s] != no_unknown ? 1 : 0;
  }

  std::map<unsigned, std::pair<double, double>> current_and_area;
  for (unsigned s = 0; s < plus.size(); ++s)
  {
    auto &[current, area] = current_and_area[contact.plus_nodes[s]];
    current += contact.conductance.factor * contact.conductance.matrix->row_times(s, jumps.data());
    area += contact.mass.factor * contact.mass.matrix->row_times(s, ones.data());
  }

  std::vector<double> densities;
  for (const unsigned face : contact.faces)
  {
    double current = 0;
    double area = 0;
    for (unsigned k = 0; k < surface.element().n_nodes(); ++k)
    {
      current += current_and_area[surface.nodes_of(face)[k]].first;
      area += current_and_area[surface.nodes_of(face)[k]].second;
    }
    densities.push_back(area > 0 ? current / area : 0);
  }
  return densities;
}

/// Where meshes do not match, a face has several summands.
std::vector<double> means_on_faces(const Coupling &coupling, const std::vector<double> &of_summands)
{
  std::vector<double> means;
  const double *value = of_summands.data();
  for (const Contact &contact : coupling.contacts)
    for (unsigned s = 0; contact.is_junction() && s < contact.summands.size();)
    {
      double sum = 0;
      double area = 0;
      for (const unsigned face = contact.summands.faces[s];
           s < contact.summands.size() && contact.summands.faces[s] == face; ++s)
      {
        const double own_area = integrate_summand(contact, s);
        sum += own_area * *value++;
        area += own_area;
      }
      means.push_back(area > 0 ? sum / area : 0);
    }
  return means;
}
} // namespace

std::vector<Place> FullTissue::junction_faces(std::vector<Place>) const
{
  std::vector<Place> places;
  for (const Contact &contact : coupling_of(*whole).contacts)
    for (std::size_t k = 0; contact.is_junction() && k < contact.faces.size(); ++k)
    {
      const Subdomain &cell = whole->subdomains()[contact.subdomain];
      const Face face = SubdomainAccess::space(cell).surface->face(contact.faces[k],
                                                                   SubdomainAccess::shift(cell));
      places.push_back(cell.place(face.centre()));
      places.back().other_cell = contact.minus_cell;
    }
  return places;
}

FullTissue::NamedArrays FullTissue::junction_fields(NamedArrays gated, const Vector &u) const
{
  const Coupling &coupling = coupling_of(*whole);
  for (auto &[name, values] : gated)
    values = means_on_faces(coupling, values);
  if (!gated.empty())
    return gated;

  std::vector<double> all;
  for (const Contact &contact : coupling.contacts)
    if (contact.is_junction())
    {
      const Subdomain &cell = whole->subdomains()[contact.subdomain];
      const std::vector<double> own =
          gap_currents(contact, *SubdomainAccess::space(cell).surface, u);
      all.insert(all.end(), own.begin(), own.end());
    }
  return {{"gap_current", all}};
}
} // namespace emi
