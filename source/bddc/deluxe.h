#pragma once

#include "bddc/group_blocks.h"
#include "bddc/schur_complement.h"

namespace emi::bddc
{
/// Dense work grows with the cube of a group's size, so larger groups get stiffness weights.
constexpr unsigned largest_dense_group = 2000;

/**
 * Flags the groups that dense blocks can help: those with several unknowns, where no holder has
 * more than 1 − @p cut_off of the energy of the group's constant. Collective.
 */
std::vector<char> contested_groups(const SchurComplement &schur, double cut_off);

/// The blocks S_i,GG. Collective.
GroupBlocks schur_blocks(const SchurComplement &schur, const std::vector<char> &wanted);

/// D_i = (Σ_j S_j,GG)⁻¹ S_i,GG for each holder.
std::vector<DenseMatrix> deluxe_weights(const GroupBlocks::Blocks &blocks);
} // namespace emi::bddc
