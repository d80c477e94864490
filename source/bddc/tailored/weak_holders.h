#pragma once

#include "bddc/tailored/energy_shares.h"

namespace emi::bddc
{
/**
 * Flags, for each subdomain, the facets on whose primal quantities it need not agree with the other
 * holders. They are those of edges and vertices on which it is weak. Each spares a row of its
 * factor.
 */
std::vector<std::vector<char>> find_needless_facets(const Interface &interface,
                                                    const EnergyShares &shares);

/// Flags the rims: the groups at which a sheet ends in a subdomain that is much stiffer.
/// Collective.
std::vector<char> find_rims(const Interface &interface, const EnergyShares &shares);

/// Whether any row of a facet of subdomain @p part has this @p role.
bool has_role(const Interface &interface, unsigned part, const Interface::Facet &facet,
              LocalProblem::Role role);
} // namespace emi::bddc
