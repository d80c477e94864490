#include "bddc/constraints/primal_constraints.h"

#include "algebra/distributed/vector.h"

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

void PrimalConstraints::release(std::vector<std::vector<char>> facets)
{
  released = std::move(facets);
  const auto &groups = interface.groups();
  Vector n_bound(interface.layout());
  for (unsigned p = 0; p < released.size(); ++p)
    for (unsigned f = 0; f < released[p].size(); ++f)
      n_bound[groups[interface.boundaries()[p].facets[f].group].start] += binds(p, f) ? 1 : 0;
  n_bound.sum_copies();
  for (unsigned g = 0; g < groups.size(); ++g)
    if (groups[g].holders.size() > 2 && n_bound[groups[g].start] < 2)
      kinds[g] = Kind::none;
}

std::shared_ptr<const DenseMatrix> as_eigenmodes(const DenseMatrix &functionals)
{
  const unsigned n = functionals.n_rows;
  const auto eigenmodes = std::make_shared<DenseMatrix>(n, std::min(functionals.n_columns, n - 1));
  DenseMatrix basis(n, eigenmodes->n_columns + 1);
  std::copy_n(functionals.values.rbegin(), eigenmodes->values.size(), basis.values.rbegin());
  std::fill_n(basis.values.begin(), n, 1.);
  basis = orthonormalized(std::move(basis));
  // Of the mean's size, which keeps the coarse matrix well scaled.
  for (std::size_t k = 0; k < eigenmodes->values.size(); ++k)
    eigenmodes->values[k] = basis.values[n + k] / std::sqrt(n);
  return eigenmodes;
}

void PrimalConstraints::add_eigenmodes(const unsigned group,
                                       std::shared_ptr<const DenseMatrix> eigenmodes)
{
  further[group] = std::move(eigenmodes);
}

void PrimalConstraints::set_tiles(const unsigned group, const std::vector<unsigned> &tile_at)
{
  const unsigned n_tiles = *std::max_element(tile_at.begin(), tile_at.end()) + 1;
  if (n_tiles == 1)
    return;
  kinds[group] = Kind::tile_means;
  tiles[group] = IndexLists::places_of(tile_at, n_tiles);
}

unsigned PrimalConstraints::count_nodal(const unsigned group) const
{
  if (kinds[group] == Kind::tile_means)
    return tiles.at(group).size();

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
  for (unsigned f = 0; f < boundary.facets.size(); ++f)
  {
    if (!binds(part, f))
      continue;
    const Interface::Facet &facet = boundary.facets[f];
    const unsigned n = facet.members.size();
    const DenseMatrix *eigenmodes = further[facet.group].get();
    if (kinds[facet.group] == Kind::tile_means)
      for (unsigned t = 0; t < count(facet.group); ++t)
      {
        const auto tile = tiles.at(facet.group)[t];
        for (const unsigned k : tile)
          entries.push_back({row + t, boundary.unknowns[facet.members[k]],
                             1. / static_cast<double>(tile.end() - tile.begin())});
      }
    for (unsigned k = 0; k < n && (has_mean(facet.group) || kinds[facet.group] == Kind::values);
         ++k)
    {
      const unsigned unknown = boundary.unknowns[facet.members[k]];
      if (has_mean(facet.group))
        entries.push_back({row, unknown, 1. / n});
      else
        entries.push_back({row + k, unknown, 1.});
      for (unsigned m = 0; eigenmodes != nullptr && m < eigenmodes->n_columns; ++m)
        entries.push_back({row + 1 + m, unknown, (*eigenmodes)(k, m)});
    }
    row += count(facet.group);
  }
  return {row, interface.system().parts()[part].matrix->n_rows(), entries};
}
} // namespace emi::bddc
