#include "bddc/tailored/weak_holders.h"

#include "base/indices.h"

#include <algorithm>
#include <map>
#include <set>

namespace emi::bddc
{
namespace
{
/**
 * Binds the largest of a subdomain's free facets again, until most of its tie to each neighbour is
 * bound. The coarse problem sees only that part, and a narrow contact lies mostly on edges.
 */
void bind_most_of_each_tie(const std::vector<Interface::Facet> &facets, const EnergyShares &shares,
                           const unsigned p, std::vector<char> &is_free)
{
  constexpr double most_free = 0.15;
  const std::vector<double> &energies = shares.of(p);
  std::map<Interface::Holder, double> allowance;
  for (unsigned f = 0; f < facets.size(); ++f)
    allowance[shares.stiffest(facets[f].group)] += most_free * energies[f];

  std::vector<unsigned> order = consecutive(0, facets.size());
  std::stable_sort(order.begin(), order.end(),
                   [&](const unsigned a, const unsigned b) { return energies[a] < energies[b]; });
  for (const unsigned f : order)
    if (is_free[f] != 0)
    {
      double &left = allowance[shares.stiffest(facets[f].group)];
      left -= energies[f];
      is_free[f] = static_cast<char>(left >= 0);
    }
}
} // namespace

bool has_role(const Interface &interface, const unsigned part, const Interface::Facet &facet,
              const LocalProblem::Role role)
{
  const std::vector<LocalProblem::Role> &roles = interface.system().parts()[part].roles;
  const std::vector<unsigned> &rows = interface.boundaries()[part].unknowns;
  return std::any_of(facet.members.begin(), facet.members.end(),
                     [&](const unsigned k) { return roles[rows[k]] == role; });
}

std::vector<std::vector<char>> find_needless_facets(const Interface &interface,
                                                    const EnergyShares &shares)
{
  const auto &groups = interface.groups();
  std::vector<std::vector<char>> needless;
  for (unsigned p = 0; p < interface.boundaries().size(); ++p)
  {
    const std::vector<Interface::Facet> &facets = interface.boundaries()[p].facets;
    std::set<Interface::Holder> across_faces;
    for (const Interface::Facet &facet : facets)
      if (const auto &holders = groups[facet.group].holders; holders.size() == 2)
        across_faces.insert(holders.begin(), holders.end());

    // A face with the stiffest holder keeps the two linked. A sheet would float without its rim.
    std::vector<char> &is_free = needless.emplace_back(facets.size());
    for (unsigned f = 0; f < facets.size(); ++f)
      is_free[f] =
          static_cast<char>(groups[facets[f].group].holders.size() > 2 && shares.is_weak(p, f) &&
                            across_faces.count(shares.stiffest(facets[f].group)) != 0 &&
                            !has_role(interface, p, facets[f], LocalProblem::Role::sheet));
    bind_most_of_each_tie(facets, shares, p, is_free);
  }
  return needless;
}

std::vector<char> find_rims(const Interface &interface, const EnergyShares &shares)
{
  Vector n_weak_sheets(interface.layout());
  for (unsigned p = 0; p < interface.boundaries().size(); ++p)
  {
    const std::vector<Interface::Facet> &facets = interface.boundaries()[p].facets;
    for (unsigned f = 0; f < facets.size(); ++f)
      if (shares.is_weak(p, f) && has_role(interface, p, facets[f], LocalProblem::Role::sheet))
        ++n_weak_sheets[interface.groups()[facets[f].group].start];
  }
  n_weak_sheets.sum_copies();
  std::vector<char> rims;
  for (const Interface::Group &group : interface.groups())
    rims.push_back(static_cast<char>(n_weak_sheets[group.start] > 0));
  return rims;
}
} // namespace emi::bddc
