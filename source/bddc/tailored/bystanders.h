#pragma once

#include "bddc/interface/interface.h"

namespace emi::bddc
{
/**
 * Flags the rows at which a subdomain is a bystander, and so should not count as a holder.
 *
 * Along the edge of a contact between two subdomains, a third one often has faint copies of their
 * unknowns. It would cut the edge off the contact's face, as a group with weights and constraints
 * of its own. Without it the edge joins the face, whose mean then carries the contact's whole
 * conductance into the coarse problem. Collective.
 */
Interface::RowFlags find_bystanders(const UnassembledSystem &system);
} // namespace emi::bddc
