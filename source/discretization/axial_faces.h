#pragma once

#include "discretization/cell_contacts.h"

namespace emi
{
class Space;

/**
 * Place::axial for each pair of faces of a @p junction, as the cell with the surface @p own has
 * found it: whether it looks more along the long axis of the @p lower cell than across it.
 */
std::vector<bool> find_axial(const CellContacts::WithNeighbour &junction, const Surface &own,
                             const Space &lower);
} // namespace emi
