#pragma once

#include "algebra/matrix_pool.h"
#include "bddc/interface/interface.h"

#include <functional>

namespace emi::bddc
{
/**
 * For each group G, a dense block such as S_i,GG from each of its holders i, on whatever rank that
 * is.
 *
 * The constructor exchanges the blocks of groups that lie between ranks. The others are computed
 * when they are asked for, and kept only if an equal subdomain may need them again. So the blocks
 * of an irregular mesh are never all in memory at once.
 */
class GroupBlocks
{
public:
  using Blocks = std::vector<std::shared_ptr<const DenseMatrix>>;
  using Compute = std::function<DenseMatrix(unsigned part, const std::vector<unsigned> &members)>;

  /**
   * Subdomains of one kind give equal blocks for equal members, so those are computed once. Only
   * groups flagged in @p wanted, alike on all ranks, can be asked for. Collective.
   */
  GroupBlocks(const Interface &interface, std::vector<const void *> kind_of_part, Compute compute,
              const std::vector<char> &wanted);

  /// The blocks, in the order of the holders. Equal blocks that may recur have one address.
  Blocks operator()(unsigned group);

  /// Whether all blocks are kept here, so that a result is worth keeping under their addresses.
  static bool may_recur(const Blocks &blocks);

private:
  std::shared_ptr<const DenseMatrix> local_block(unsigned part, unsigned group);

  const Interface &interface;
  std::vector<const void *> kind_of_part;
  std::map<const void *, unsigned> size_of_kind;
  Compute compute;
  MatrixPool<DenseMatrix> pool;
  std::map<std::pair<const void *, std::vector<unsigned>>, Blocks::value_type> computed;
  std::map<std::pair<unsigned, Interface::Holder>, Blocks::value_type> received;
};

/// The other ranks that hold @p group.
std::vector<int> other_ranks(const Interface &interface, const Interface::Group &group);

/// The group that starts with the unknown @p first: its name between ranks.
unsigned group_named(const Interface &interface, GlobalIndex first);
} // namespace emi::bddc
