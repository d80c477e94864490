#include "discretization/contact_unknowns.h"
#include "discretization/coupling.h"
#include "discretization/space.h"
#include "resolution/full_tissue.h"

namespace emi
{
DiscreteTissue::Keys FullTissue::keys() const
{
  Keys keys;
  const Coupling &coupling = coupling_of(*whole);
  for (unsigned i = 0; i < coupling.membrane.size(); ++i)
  {
    const Place &place = coupling.membrane.places[i];
    keys.nodes.push_back(
        {place.disc ? pair_key(place.cell, coupling.membrane.facing[i]) : place.cell,
         place.position});
  }
  for (const CellOutline &cell : cell_list)
    keys.cells.push_back({cell.number, cell.centre});
  std::vector<std::vector<unsigned>> unknowns = contact_unknowns(*whole);
  for (std::size_t s = 0; names_all_of_bath && s < unknowns.size(); ++s)
    if (const Subdomain &piece = whole->subdomains()[s]; piece.cell() == bath)
      unknowns[s] = consecutive(0, piece.indices().size());
  for (std::size_t s = 0; s < unknowns.size(); ++s)
    for (const unsigned dof : unknowns[s])
    {
      const Subdomain &subdomain = whole->subdomains()[s];
      keys.contacts.push_back({subdomain.cell(), subdomain.point(dof)});
      keys.contact_indices.push_back(subdomain.indices()[dof]);
    }
  for (const CleftNode &node : coupling.cleft_nodes)
  {
    keys.contacts.push_back({pair_key(node.cells[0], node.cells[1]), node.position});
    keys.contact_indices.push_back(node.index);
  }
  for (const Contact &contact : coupling.contacts)
    for (const Place &place : contact.summands.places)
      keys.junction_faces.push_back({pair_key(place.cell, place.other_cell), place.position});
  keys.junction_places = keys.junction_faces;
  return keys;
}

std::vector<double> FullTissue::digest() const
{
  std::vector<double> sums(3, 0.);
  for (const Subdomain &subdomain : whole->subdomains())
  {
    const Space &space = SubdomainAccess::space(subdomain);
    for (unsigned element = 0; element < space.n_elements(); ++element)
    {
      const Point centre = space.centre(element) + SubdomainAccess::shift(subdomain);
      sums[0] += 1;
      sums[1] += dot(centre, centre);
      sums[2] += static_cast<double>(SubdomainAccess::tag_of(subdomain, element)) *
                 (1 + dot(centre, centre));
    }
  }
  return sums;
}
} // namespace emi
