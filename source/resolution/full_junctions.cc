#include "base/indices.h"
#include "discretization/contact_operator.h"
#include "discretization/junction_operator.h"
#include "discretization/space.h"
#include "resolution/full_tissue.h"

#include <set>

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

/// The current through a junction's @p part is the sum over its slots of these times the jumps.
std::vector<double> slot_weights(const Contact &contact, const ScaledMatrix &part)
{
  std::vector<double> weights(contact.plus.size(), 0.);
  part.matrix->for_each([&](const unsigned s, const unsigned t, const double value)
                        { weights[t] += contact.plus[s] != no_unknown ? part.factor * value : 0; });
  return weights;
}

/// Its conductance, or its capacitance.
double total_of(const Contact &contact, const ScaledMatrix &part)
{
  const std::vector<double> weights = slot_weights(contact, part);
  double total = 0;
  for (std::size_t s = 0; s < weights.size(); ++s)
    total += contact.plus[s] != no_unknown ? weights[s] : 0;
  return total;
}

/// A junction on the vectors of a solver.
struct CurrentMeter
{
  /// Moves @p closed past this junction's faces.
  double read(const Vector &u, const double *&closed, std::vector<double> &jumps) const
  {
    double current = 0;
    jumps.resize(weights.size());
    for (std::size_t s = 0; s < weights.size(); ++s)
      current += weights[s] * (jumps[s] = u[plus[s]] - u[minus[s]]);
    for (unsigned s = 0; closed != nullptr && s < contact->summands.size(); ++s)
      current -= *closed++ * contact->summands.conductance[s] * contact->mass.factor *
                 integrate_summand(*contact, s, jumps.data());
    return current;
  }

  const Contact *contact;
  std::vector<unsigned> plus;
  std::vector<unsigned> minus;
  std::vector<double> weights;
};
} // namespace

std::vector<Junction> FullTissue::junctions() const
{
  const std::vector<Contact> &contacts = coupling_of(*whole).contacts;
  std::set<std::pair<std::int64_t, std::int64_t>> with_cleft;
  for (const Contact &contact : contacts)
    if (contact.kind == Contact::Kind::cleft)
      with_cleft.insert(std::minmax(contact.plus_id, contact.minus_id));
  std::vector<Junction> list;
  for (const Contact &contact : contacts)
  {
    if (!contact.is_junction())
      continue;
    list.push_back({{contact.plus_cell, contact.minus_cell},
                    total_of(contact, contact.conductance),
                    with_cleft.count(std::minmax(contact.plus_id, contact.minus_id)) > 0,
                    static_cast<float>(total_of(contact, contact.capacitance))});
  }
  return list;
}

FullTissue::CurrentReader FullTissue::junction_currents(const IndexLayout &layout) const
{
  std::vector<CurrentMeter> meters;
  for (const Contact &contact : coupling_of(*whole).contacts)
    if (contact.is_junction())
      meters.push_back({&contact, positions_or_spare(layout, contact.plus),
                        positions_or_spare(layout, contact.minus),
                        slot_weights(contact, contact.conductance)});
  return [meters = std::move(meters)](const Vector &u, const double *closed, double *currents)
  {
    std::vector<double> jumps;
    for (const CurrentMeter &meter : meters)
      *currents++ = meter.read(u, closed, jumps);
  };
}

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
