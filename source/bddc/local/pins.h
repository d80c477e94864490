#pragma once

#include "bddc/local/jump_basis.h"

namespace emi::bddc
{
/**
 * The unknowns at which a subdomain's matrix is stiffened for its factorisation.
 *
 * The first holds the constant. Each other holds a region that is tied to the rest only loosely,
 * and would otherwise move so far that single precision loses what happens within it.
 */
std::vector<unsigned> find_pins(const JumpBasis &basis);
} // namespace emi::bddc
