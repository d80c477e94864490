#include "bddc/energy_shares.h"

namespace emi::bddc
{
namespace
{
/// 1ᵀ S_GG 1 for each facet.
std::vector<double> energies_of_constants(const LocalSchur &local,
                                          const Interface::Boundary &boundary)
{
  // A few facets at a time, since an unsplit bath has thousands.
  constexpr std::size_t chunk = 16;
  std::vector<double> energies(boundary.facets.size(), 0.);
  for (std::size_t first = 0; first < energies.size(); first += chunk)
  {
    DenseMatrix constants(local.n_boundary(), std::min(chunk, energies.size() - first));
    for (unsigned j = 0; j < constants.n_columns; ++j)
      for (const unsigned member : boundary.facets[first + j].members)
        constants(member, j) = 1;
    const DenseMatrix forces = local * constants;
    for (unsigned j = 0; j < constants.n_columns; ++j)
      for (const unsigned member : boundary.facets[first + j].members)
        energies[first + j] += forces(member, j);
  }
  return energies;
}

/// For each boundary unknown, the number of its facet.
std::vector<unsigned> partition_of(const Interface::Boundary &boundary)
{
  std::vector<unsigned> facet_at(boundary.unknowns.size());
  for (unsigned f = 0; f < boundary.facets.size(); ++f)
    for (const unsigned member : boundary.facets[f].members)
      facet_at[member] = f;
  return facet_at;
}
} // namespace

EnergyShares::EnergyShares(const SchurComplement &schur, const double cut_off)
    : interface(schur.interface()),
      cut_off(cut_off),
      total(interface.layout()),
      minus_largest(total),
      stiffest_holder(total)
{
  std::map<std::pair<const LocalSchur *, std::vector<unsigned>>, unsigned> first_alike;
  for (unsigned p = 0; p < interface.boundaries().size(); ++p)
  {
    const Interface::Boundary &boundary = interface.boundaries()[p];
    const unsigned model =
        first_alike.emplace(std::pair(schur.locals()[p], partition_of(boundary)), p).first->second;
    energies.push_back(model == p ? energies_of_constants(*schur.locals()[p], boundary)
                                  : std::vector<double>(energies[model]));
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
  const int rank = mpi::rank(interface.communicator());
  for_each_facet(
      [&](const unsigned p, const Interface::Group &group, const double energy)
      {
        const auto number =
            std::find(group.holders.begin(), group.holders.end(), Interface::Holder{rank, p}) -
            group.holders.begin();
        if (energy >= -0.999 * minus_largest[group.start])
          stiffest_holder[group.start] =
              std::min(stiffest_holder[group.start], -static_cast<double>(number));
      });
  interface.layout().min_copies(stiffest_holder.data());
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
