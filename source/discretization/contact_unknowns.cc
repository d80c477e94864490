#include "discretization/contact_unknowns.h"

#include "discretization/cell_contacts.h"
#include "discretization/coupling.h"
#include "discretization/neighbourhood.h"
#include "discretization/space.h"

namespace emi
{
std::vector<std::vector<unsigned>> contact_unknowns(const Tissue &tissue)
{
  const auto [first, end] = tissue.owned_range();
  std::vector<char> is_owned_and_used(end - first, 0);
  std::vector<GlobalIndex> others;
  const auto mark = [&, first = first, end = end](const std::vector<GlobalIndex> &indices)
  {
    for (const GlobalIndex index : indices)
      if (index >= first && index < end)
        is_owned_and_used[index - first] = 1;
      else
        others.push_back(index);
  };
  for (const std::vector<Contact> *list :
       {&coupling_of(tissue).contacts, &coupling_of(tissue).received})
    for (const Contact &contact : *list)
    {
      mark(contact.plus);
      mark(contact.minus);
    }
  std::sort(others.begin(), others.end());

  std::vector<std::vector<unsigned>> unknowns;
  for (const Subdomain &subdomain : tissue.subdomains())
  {
    std::vector<unsigned> &dofs = unknowns.emplace_back();
    for (const unsigned dof : SubdomainAccess::space(subdomain).surface_dofs)
      if (const GlobalIndex index = subdomain.indices()[dof];
          index >= first && index < end ? is_owned_and_used[index - first] != 0
                                        : std::binary_search(others.begin(), others.end(), index))
        dofs.push_back(dof);
  }
  return unknowns;
}

std::vector<OuterFace> outer_bath_faces(const Tissue &tissue)
{
  const double bridged_gap = coupling_of(tissue).bridged_gap;
  const Neighbourhood neighbourhood(tissue.communicator(), tissue.subdomains(), bridged_gap, false);
  std::vector<OuterFace> faces;
  for (unsigned s = 0; s < tissue.subdomains().size(); ++s)
    if (tissue.subdomains()[s].cell() == bath)
    {
      const CellContacts search(neighbourhood.own(s), neighbourhood.around(s), bridged_gap);
      for (const unsigned face : search.free_faces)
        faces.push_back({s, face});
    }
  return faces;
}
} // namespace emi
