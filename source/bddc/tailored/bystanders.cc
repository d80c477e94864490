#include "bddc/tailored/bystanders.h"

#include "base/indices.h"
#include "bddc/interface/holder_sets.h"
#include "bddc/tailored/diagonals.h"

#include <algorithm>
#include <set>

namespace emi::bddc
{
namespace
{
/// How the diagonal is divided at the unknowns with three or more holders. A holder that is not
/// faint is firm.
class Census
{
public:
  Census(const UnassembledSystem &system, const Diagonals &diagonals, const HolderSets &holders)
      : n_firm(system.layout()), minus_largest_faint(system.layout())
  {
    std::vector<unsigned> positions;
    std::vector<unsigned> firm_parts;
    for (unsigned p = 0; p < system.parts().size(); ++p)
    {
      const UnassembledSystem::Part &part = system.parts()[p];
      const std::vector<double> shares = diagonals.shares(part);
      for (std::size_t i = 0; i < shares.size(); ++i)
        if (const unsigned at = part.positions[i]; shares[i] < Diagonals::faint)
          minus_largest_faint[at] = std::min(minus_largest_faint[at], -shares[i]);
        else if (holders.at(at).size() > 2)
        {
          positions.push_back(at);
          firm_parts.push_back(p);
          ++n_firm[at];
        }
    }
    n_firm.sum_copies();
    system.layout().min_copies(minus_largest_faint.data());
    firm_on_this_rank = IndexLists::places_of(positions, system.layout().size());
    firm_on_this_rank.items = pick(firm_parts, firm_on_this_rank.items);
  }

  /// Whether two holders count for more than a faint one with this @p share: two firm ones, or a
  /// firm one and one that is less faint.
  bool outdoes(const unsigned position, const double share) const
  {
    constexpr double beyond_rounding = 0.99;
    return n_firm[position] > 1 || share < -beyond_rounding * minus_largest_faint[position];
  }

  IndexLists firm_on_this_rank; ///< For each position, those subdomains.

private:
  Vector n_firm;
  Vector minus_largest_faint; ///< Negated, since ranks can only exchange minima.
};

/// The pairs of this rank's subdomains that are the only two holders of some unknown.
std::set<std::pair<unsigned, unsigned>> pairs_with_a_face(const HolderSets &holders, const int rank)
{
  std::set<std::pair<unsigned, unsigned>> pairs;
  for (const unsigned set : holders.set_at)
    if (const auto &pair = holders.sets[set];
        pair.size() == 2 && pair[0].rank == rank && pair[1].rank == rank)
      pairs.insert({pair[0].part, pair[1].part});
  return pairs;
}
} // namespace

Interface::RowFlags find_bystanders(const UnassembledSystem &system)
{
  const HolderSets holders(system);
  const Diagonals diagonals(system);
  const Census census(system, diagonals, holders);
  const auto faces = pairs_with_a_face(holders, mpi::rank(system.communicator()));

  Interface::RowFlags is_bystander;
  for (unsigned p = 0; p < system.parts().size(); ++p)
  {
    const UnassembledSystem::Part &part = system.parts()[p];
    // A face with a firm holder keeps the subdomain linked to it. That holder must be on this rank,
    // or the rank would have only a part of the group.
    const auto stays_linked = [&](const unsigned position)
    {
      const auto firm = census.firm_on_this_rank[position];
      return std::any_of(firm.begin(), firm.end(),
                         [&](const unsigned other)
                         { return faces.count(std::minmax(p, other)) != 0; });
    };
    const std::vector<double> shares = diagonals.shares(part);
    std::vector<char> &flags = is_bystander.emplace_back(shares.size(), 0);
    // A sheet is faint at its rim, but would float if its holder let go there.
    for (std::size_t i = 0; i < shares.size(); ++i)
      flags[i] = static_cast<char>(
          shares[i] < Diagonals::faint && part.roles[i] != LocalProblem::Role::sheet &&
          census.outdoes(part.positions[i], shares[i]) && stays_linked(part.positions[i]));
  }
  return is_bystander;
}
} // namespace emi::bddc
