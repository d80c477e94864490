#include "bddc/interface/holder_sets.h"

#include <algorithm>
#include <map>

namespace emi::bddc
{
namespace
{
using Holder = Interface::Holder;

/**
 * Fills in HolderSets, one holder at a time.
 *
 * Adding a holder takes a position from one set to another. Each such step is remembered, so that
 * all positions that take it end in the same set. Holders are added in the same order at all
 * positions, and so no set is made twice.
 */
class SetBuilder
{
public:
  SetBuilder(HolderSets &result, const unsigned n_positions) : result(result)
  {
    result.sets = {{}};
    result.set_at.assign(n_positions, 0);
  }

  void add(const unsigned position, const Holder &holder)
  {
    // Neighbouring unknowns mostly take the same step from one set to the next.
    const std::pair step(result.set_at[position], holder);
    if (last == steps.end() || !(last->first == step))
    {
      const auto [known, is_new] = steps.emplace(step, result.sets.size());
      if (is_new)
      {
        std::vector<Holder> set = result.sets[step.first];
        set.insert(std::upper_bound(set.begin(), set.end(), holder), holder);
        result.sets.push_back(std::move(set));
      }
      last = known;
    }
    result.set_at[position] = last->second;
  }

private:
  HolderSets &result;
  std::map<std::pair<unsigned, Holder>, unsigned> steps;
  decltype(steps)::iterator last = steps.end();
};
} // namespace

HolderSets::HolderSets(const UnassembledSystem &system, const Interface::RowFlags &left_out)
{
  const int rank = mpi::rank(system.communicator());
  SetBuilder builder(*this, system.layout().size());
  for (unsigned p = 0; p < system.parts().size(); ++p)
    for (std::size_t i = 0; i < system.parts()[p].positions.size(); ++i)
      if (left_out.empty() || left_out[p][i] == 0)
        builder.add(system.parts()[p].positions[i], {rank, p});

  mpi::Mail mail;
  for (const IndexLayout::Neighbour &neighbour : system.layout().neighbours())
    for (const unsigned position : neighbour.positions)
      mail[neighbour.rank] << at(position);
  mail = mpi::exchange(system.communicator(), std::move(mail));
  for (const IndexLayout::Neighbour &neighbour : system.layout().neighbours())
    for (const unsigned position : neighbour.positions)
      for (const Holder &holder : mail[neighbour.rank].take<std::vector<Holder>>())
        builder.add(position, holder);
}
} // namespace emi::bddc
