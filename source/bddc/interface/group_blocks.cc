#include "bddc/interface/group_blocks.h"

#include <algorithm>

namespace emi::bddc
{
std::vector<int> other_ranks(const Interface &interface, const Interface::Group &group)
{
  std::vector<int> ranks;
  for (const Interface::Holder &holder : group.holders)
    if (!interface.is_local(holder) && (ranks.empty() || ranks.back() != holder.rank))
      ranks.push_back(holder.rank);
  return ranks;
}

unsigned group_named(const Interface &interface, const GlobalIndex first)
{
  const auto &groups = interface.groups();
  return std::lower_bound(groups.begin(), groups.end(), interface.layout().positions({first})[0],
                          [](const Interface::Group &group, const unsigned position)
                          { return group.start < position; }) -
         groups.begin();
}

GroupBlocks::GroupBlocks(const Interface &interface, std::vector<const void *> kinds,
                         Compute compute, const std::vector<char> &wanted)
    : interface(interface), kind_of_part(std::move(kinds)), compute(std::move(compute))
{
  for (const void *kind : kind_of_part)
    ++size_of_kind[kind];

  mpi::Mail mail;
  for (unsigned g = 0; g < wanted.size(); ++g)
  {
    const Interface::Group &group = interface.groups()[g];
    const std::vector<int> ranks = other_ranks(interface, group);
    if (wanted[g] == 0 || ranks.empty())
      continue;
    for (const Interface::Holder &holder : group.holders)
      if (interface.is_local(holder))
      {
        const auto block = received[{g, holder}] = local_block(holder.part, g);
        for (const int rank : ranks)
          mail[rank] << interface.layout().index(group.start) << holder << block->values;
      }
  }

  for (auto &[rank, message] : mpi::exchange(interface.communicator(), std::move(mail)))
    while (!message.at_end())
    {
      const unsigned g = group_named(interface, message.take<GlobalIndex>());
      const auto holder = message.take<Interface::Holder>();
      DenseMatrix block(interface.groups()[g].size, interface.groups()[g].size);
      message >> block.values;
      received[{g, holder}] = pool.share(std::move(block));
    }
}

std::shared_ptr<const DenseMatrix> GroupBlocks::local_block(const unsigned part,
                                                            const unsigned group)
{
  const std::vector<unsigned> &members = interface.boundaries()[part].facet_of(group).members;
  // Keeping the large blocks of subdomains that are all different would only cost memory.
  constexpr std::size_t largest_kept = 128;
  if (size_of_kind[kind_of_part[part]] == 1 && members.size() > largest_kept)
    return std::make_shared<const DenseMatrix>(compute(part, members));

  auto &block = computed[{kind_of_part[part], members}];
  if (!block)
    block = pool.share(compute(part, members));
  return block;
}

GroupBlocks::Blocks GroupBlocks::operator()(const unsigned group)
{
  Blocks blocks;
  for (const Interface::Holder &holder : interface.groups()[group].holders)
  {
    const auto known = received.find({group, holder});
    blocks.push_back(known != received.end() ? known->second : local_block(holder.part, group));
  }
  return blocks;
}

bool GroupBlocks::may_recur(const Blocks &blocks)
{
  return std::all_of(blocks.begin(), blocks.end(),
                     [](const auto &block) { return block.use_count() > 1; });
}
} // namespace emi::bddc
