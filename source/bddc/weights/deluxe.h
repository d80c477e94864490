#pragma once

#include "bddc/interface/group_blocks.h"
#include "bddc/local/local_schur.h"

namespace emi::bddc
{
/// Flags the groups that dense blocks can help: those that are no vertex, and not too large.
std::vector<char> groups_for_dense_blocks(const Interface &interface);

/// The blocks S_i,GG. Collective.
GroupBlocks schur_blocks(const LocalSchurs &locals, const std::vector<char> &wanted);

/// D_i = (Σ_j S_j,GG)⁻¹ S_i,GG for each holder.
std::vector<DenseMatrix> deluxe_weights(const GroupBlocks::Blocks &blocks);
} // namespace emi::bddc
