#pragma once

#include "bddc/primal_constraints.h"

namespace emi::bddc
{
/**
 * Adds cosine moments along the contested faces that are long beside their subdomains' width.
 *
 * Along such a face, a difference between the holders can vary slowly at little energy, and one
 * mean does not hold it. Lengths count edges in the matrix graph, so no coordinates are needed.
 * Collective.
 */
void add_moments(const Interface &interface, const std::vector<char> &contested,
                 PrimalConstraints &constraints);
} // namespace emi::bddc
