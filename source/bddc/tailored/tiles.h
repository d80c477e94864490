#pragma once

#include "bddc/constraints/primal_constraints.h"

namespace emi::bddc
{
/**
 * Cuts the faces between two materials that are wide beside their subdomains into tiles, each with
 * a mean. In the same way it cuts rims into arcs.
 *
 * Across such a group, a difference between the holders can vary slowly at little energy, and one
 * mean does not hold it. Lengths count edges in the matrix graph, so no coordinates are needed.
 * Collective.
 */
void tile_wide_groups(const Interface &interface, const std::vector<char> &contested,
                      const std::vector<char> &rims, PrimalConstraints &constraints);
} // namespace emi::bddc
