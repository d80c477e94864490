#include "bddc/interface/interface.h"

#include "algebra/sparse_tools.h"
#include "base/disjoint_sets.h"
#include "bddc/interface/holder_sets.h"

#include <algorithm>

namespace emi::bddc
{
namespace
{
using Holder = Interface::Holder;

/// The sets of unknowns that the matrices of their first holders connect.
DisjointSets connect(const UnassembledSystem &system, const HolderSets &holders,
                     const std::vector<char> &on_interface)
{
  const int rank = mpi::rank(system.communicator());
  DisjointSets connected(system.layout().size());
  for (unsigned p = 0; p < system.parts().size(); ++p)
  {
    const UnassembledSystem::Part &part = system.parts()[p];
    const std::vector<unsigned> set_of = pick(holders.set_at, part.positions);
    for (unsigned i = 0; i < set_of.size(); ++i)
      if (on_interface[part.positions[i]] != 0 &&
          holders.sets[set_of[i]].front() == Holder{rank, p})
        for (unsigned k = part.matrix->row_start[i]; k < part.matrix->row_start[i + 1]; ++k)
          if (const unsigned j = part.matrix->columns[k]; j < i && set_of[j] == set_of[i] &&
                                                          part.regions[j] == part.regions[i] &&
                                                          on_interface[part.positions[j]] != 0)
            connected.unite(part.positions[i], part.positions[j]);
  }
  return connected;
}
} // namespace

const Interface::Facet &Interface::Boundary::facet_of(const unsigned group) const
{
  return *std::find_if(facets.begin(), facets.end(),
                       [&](const Facet &facet) { return facet.group == group; });
}

Interface::Interface(const UnassembledSystem &system, const std::vector<char> &retained,
                     const RowFlags &left_out)
    : whole(system), own_rank(mpi::rank(system.communicator()))
{
  const IndexLayout &all = system.layout();
  const HolderSets holders(system, left_out);
  std::vector<char> on_interface = retained;
  on_interface.resize(all.size(), 0);
  for (unsigned i = 0; i < all.size(); ++i)
    if (holders.at(i).size() > 1)
      on_interface[i] = 1;

  // The rank of the first holder owns a group, and names it by the number of its first unknown.
  DisjointSets connected = connect(system, holders, on_interface);
  const std::uint64_t first_number = mpi::offset(communicator(), all.n_owned());
  std::vector<double> name(all.size());
  for (unsigned i = 0; i < all.n_owned(); ++i)
    name[i] = static_cast<double>(first_number + connected.find(i));
  all.copy_from_owners(name.data());

  // Owned and other positions each ascend by index, so a stable sort orders the members alike.
  for (unsigned i = 0; i < all.size(); ++i)
    if (on_interface[i] != 0)
      in_system.push_back(i);
  std::stable_sort(
      in_system.begin(), in_system.end(),
      [&](const unsigned a, const unsigned b)
      { return std::pair(a >= all.n_owned(), name[a]) < std::pair(b >= all.n_owned(), name[b]); });

  std::vector<GlobalIndex> indices;
  for (unsigned k = 0; k < in_system.size(); ++k)
  {
    const unsigned i = in_system[k];
    if (k == 0 || name[i] != name[in_system[k - 1]])
      group_list.push_back({k, 0, holders.at(i)});
    ++group_list.back().size;
    indices.push_back(all.index(i));
  }
  unknowns = IndexLayout(communicator(), std::move(indices));
  describe_boundaries();
}

void Interface::describe_boundaries()
{
  const std::vector<unsigned> position_of = places_in(in_system, whole.layout().size());
  std::vector<unsigned> group_at;
  for (unsigned g = 0; g < group_list.size(); ++g)
    group_at.insert(group_at.end(), group_list[g].size, g);

  std::vector<unsigned> facet_of(group_list.size(), no_index);
  for (const UnassembledSystem::Part &part : whole.parts())
  {
    const Holder self{own_rank, static_cast<unsigned>(boundary_list.size())};
    Boundary &boundary = boundary_list.emplace_back();
    for (unsigned i = 0; i < part.positions.size(); ++i)
    {
      const unsigned position = position_of[part.positions[i]];
      if (position == no_index)
        continue;
      const unsigned g = group_at[position];
      const Group &group = group_list[g];
      if (facet_of[g] == no_index &&
          std::binary_search(group.holders.begin(), group.holders.end(), self))
      {
        facet_of[g] = boundary.facets.size();
        boundary.facets.push_back({g, std::vector<unsigned>(group.size)});
      }
      if (facet_of[g] != no_index)
        boundary.facets[facet_of[g]].members[position - group.start] = boundary.unknowns.size();
      boundary.unknowns.push_back(i);
      boundary.positions.push_back(position);
    }
    for (const Facet &facet : boundary.facets)
      facet_of[facet.group] = no_index;
  }
}
} // namespace emi::bddc
