#include "bddc/primal_constraints.h"

#include <algorithm>

namespace emi::bddc
{
PrimalConstraints::PrimalConstraints(const Interface &interface, const Settings &settings)
    : interface(interface), kinds(interface.groups().size(), Kind::none), further(kinds.size())
{
  const auto &groups = interface.groups();
  for (unsigned g = 0; g < groups.size(); ++g)
    if (groups[g].holders.size() >= 3 && (settings.dimension == 2 || groups[g].size == 1))
      kinds[g] = Kind::values;

  // Holders that share no vertex could move freely against each other.
  const auto has_vertex = [&](const Interface::Group &group)
  {
    const Interface::Holder &local =
        *std::find_if(group.holders.begin(), group.holders.end(),
                      [&](const Interface::Holder &holder) { return interface.is_local(holder); });
    const auto &facets = interface.boundaries()[local.part].facets;
    return std::any_of(facets.begin(), facets.end(),
                       [&](const Interface::Facet &facet)
                       {
                         const auto &holders = groups[facet.group].holders;
                         return kinds[facet.group] == Kind::values &&
                                std::includes(holders.begin(), holders.end(), group.holders.begin(),
                                              group.holders.end());
                       });
  };

  for (unsigned g = 0; g < groups.size(); ++g)
    if (kinds[g] == Kind::none && groups[g].holders.size() > 1 &&
        (settings.primal_space != PrimalSpace::vertices || !has_vertex(groups[g])))
      kinds[g] = Kind::mean;

  // A subdomain that touches no other still needs one quantity to hold it.
  for (const Interface::Boundary &boundary : interface.boundaries())
    if (!boundary.facets.empty() && std::all_of(boundary.facets.begin(), boundary.facets.end(),
                                                [&](const Interface::Facet &facet)
                                                { return kinds[facet.group] == Kind::none; }))
      kinds[boundary.facets[0].group] = Kind::mean;
}

void PrimalConstraints::add_modes(const unsigned group, std::shared_ptr<const DenseMatrix> modes)
{
  further[group] = std::move(modes);
}

unsigned PrimalConstraints::count_nodal(const unsigned group) const
{
  if (kinds[group] == Kind::values)
    return interface.groups()[group].size;
  return has_mean(group) ? 1 : 0;
}

unsigned PrimalConstraints::count(const unsigned group) const
{
  return count_nodal(group) + (further[group] ? further[group]->n_columns : 0);
}

SparseMatrix PrimalConstraints::rows(const unsigned part) const
{
  const Interface::Boundary &boundary = interface.boundaries()[part];
  std::vector<SparseMatrix::Entry> entries;
  unsigned row = 0;
  for (const Interface::Facet &facet : boundary.facets)
  {
    const unsigned n = facet.members.size();
    const DenseMatrix *modes = further[facet.group].get();
    for (unsigned k = 0; k < n && kinds[facet.group] != Kind::none; ++k)
    {
      const unsigned unknown = boundary.unknowns[facet.members[k]];
      if (has_mean(facet.group))
        entries.push_back({row, unknown, 1. / n});
      else
        entries.push_back({row + k, unknown, 1.});
      for (unsigned m = 0; modes != nullptr && m < modes->n_columns; ++m)
        entries.push_back({row + 1 + m, unknown, (*modes)(k, m)});
    }
    row += count(facet.group);
  }
  return {row, interface.system().parts()[part].matrix->n_rows(), entries};
}
} // namespace emi::bddc
