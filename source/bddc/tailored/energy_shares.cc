#include "bddc/tailored/energy_shares.h"

#include "base/indices.h"

namespace emi::bddc
{
namespace
{
/// For each boundary unknown, the number of its facet, or no_index.
std::vector<unsigned> partition_of(const Interface::Boundary &boundary)
{
  std::vector<unsigned> facet_at(boundary.unknowns.size(), no_index);
  for (unsigned f = 0; f < boundary.facets.size(); ++f)
    for (const unsigned member : boundary.facets[f].members)
      facet_at[member] = f;
  return facet_at;
}
} // namespace

EnergyShares::EnergyShares(const LocalSchurs &locals, const double cut_off)
    : interface(locals.interface),
      cut_off(cut_off),
      total(interface.layout()),
      minus_largest(total),
      stiffest_holder(total)
{
  std::map<std::pair<const LocalSchur *, std::vector<unsigned>>, unsigned> first_alike;
  for (unsigned p = 0; p < interface.boundaries().size(); ++p)
  {
    const Interface::Boundary &boundary = interface.boundaries()[p];
    const unsigned prototype =
        first_alike.emplace(std::pair(locals.of_part[p], partition_of(boundary)), p).first->second;
    energies.push_back(prototype == p ? locals.of_part[p]->energies_of_constants(boundary.facets)
                                      : std::vector<double>(energies[prototype]));
  }

  const auto for_each_facet = [&](const auto &visit)
  {
    for (unsigned p = 0; p < energies.size(); ++p)
      for (unsigned f = 0; f < energies[p].size(); ++f)
        visit(p, interface.groups()[interface.boundaries()[p].facets[f].group], energies[p][f]);
  };
  for_each_facet(
      [&](unsigned, const Interface::Group &group, const double energy)
      {
        total[group.start] += energy;
        minus_largest[group.start] = std::min(minus_largest[group.start], -energy);
      });
  total.sum_copies();
  interface.layout().min_copies(minus_largest.data());

  // Of holders that are equal up to rounding, the last one counts.
  constexpr double nearly = 0.999;
  const int rank = mpi::rank(interface.communicator());
  for_each_facet(
      [&](const unsigned p, const Interface::Group &group, const double energy)
      {
        const auto number =
            std::find(group.holders.begin(), group.holders.end(), Interface::Holder{rank, p}) -
            group.holders.begin();
        if (energy >= -nearly * minus_largest[group.start])
          stiffest_holder[group.start] =
              std::min(stiffest_holder[group.start], -static_cast<double>(number));
      });
  interface.layout().min_copies(stiffest_holder.data());
  find_strong_holders();
}

void EnergyShares::find_strong_holders()
{
  const auto &groups = interface.groups();
  std::size_t most_holders = 0;
  for (const Interface::Group &group : groups)
    most_holders = std::max(most_holders, group.holders.size());
  most_holders = mpi::max<std::uint64_t>(interface.communicator(), most_holders);

  // The holders vote by setting bits, as many at a time as a double holds.
  constexpr std::size_t n_bits = 48;
  strong.resize(groups.size());
  Vector votes(interface.layout());
  for (std::size_t first = 0; first < most_holders; first += n_bits)
  {
    votes = 0.;
    const auto for_each_holder = [&](const auto &visit)
    {
      for (unsigned g = 0; g < groups.size(); ++g)
        for (std::size_t h = first; h < std::min(first + n_bits, groups[g].holders.size()); ++h)
          visit(g, h, std::uint64_t{1} << (h - first));
    };
    for_each_holder(
        [&](const unsigned g, const std::size_t h, const std::uint64_t bit)
        {
          const Interface::Holder &holder = groups[g].holders[h];
          if (!interface.is_local(holder))
            return;
          const Interface::Boundary &boundary = interface.boundaries()[holder.part];
          if (!is_weak(holder.part, &boundary.facet_of(g) - boundary.facets.data()))
            votes[groups[g].start] += static_cast<double>(bit);
        });
    votes.sum_copies();
    for_each_holder(
        [&](const unsigned g, const std::size_t h, const std::uint64_t bit)
        {
          if ((static_cast<std::uint64_t>(votes[groups[g].start]) & bit) != 0)
            strong[g].push_back(h);
        });
  }
}

bool EnergyShares::is_dominated(const unsigned group) const
{
  const unsigned start = interface.groups()[group].start;
  return cut_off > 0 && -minus_largest[start] > (1 - cut_off) * total[start];
}

bool EnergyShares::is_weak(const unsigned part, const unsigned facet) const
{
  const unsigned start = interface.groups()[interface.boundaries()[part].facets[facet].group].start;
  return cut_off > 0 && energies[part][facet] < -cut_off * minus_largest[start];
}

const Interface::Holder &EnergyShares::stiffest(const unsigned group) const
{
  const Interface::Group &members = interface.groups()[group];
  return members.holders[static_cast<std::size_t>(-stiffest_holder[members.start])];
}
} // namespace emi::bddc
