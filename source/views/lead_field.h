#pragma once

#include "resolution/cell_network.h"
#include "stepping/implicit_stage.h"

namespace emi
{
/**
 * Rewrites a linear function f·u of the bath's potentials as one that depends on the voltages
 * across the contacts alone. That is how such a function is read in a step with windows.
 *
 * A front moves the bath's potential everywhere and at once, which no straight line outside of its
 * window can follow. But the voltages are right. Let w be the potentials that the currents f would
 * cause, the lead field, with its jumps taken out. No current is lost at a contact, so w·A u = 0
 * for the true u, and (f − h₀ A w)·u has the same value. A shift of cells and bath together cancels
 * in it.
 *
 * @p functional has equal copies, and is zero for constants unless there is a ground. Collective.
 */
void express_by_voltages(Vector &functional, const CellNetwork &network,
                         const UnassembledSystem &system, const ImplicitStage &stage);
} // namespace emi
