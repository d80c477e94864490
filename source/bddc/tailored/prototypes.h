#pragma once

#include "bddc/interface/interface.h"

namespace emi::bddc
{
/**
 * For each subdomain, the first one whose matrix is nearly its own: its prototype.
 *
 * The two have one pattern and one boundary, and differ only between boundary unknowns, by a few
 * hundredths of the assembled diagonal. So they share the factor of their interior exactly, and the
 * preconditioner's factor well enough. Collective.
 */
std::vector<unsigned> find_prototypes(const Interface &interface);

/**
 * Flags in @p retained all unknowns of the subdomains whose interior is not worth eliminating.
 *
 * Where a subdomain holds each shared unknown either nearly alone or hardly at all, averaging does
 * not change its local solution, which is therefore harmonic already. Its interior then needs no
 * factor and no solve. Subdomains that may have a prototype keep both, as lanes make them cheap.
 * Collective.
 */
void retain_dominant_interiors(const UnassembledSystem &system, std::vector<char> &retained);
} // namespace emi::bddc
