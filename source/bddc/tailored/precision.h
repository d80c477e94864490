#pragma once

#include "bddc/preconditioner.h"

namespace emi::bddc
{
/**
 * Keeps @p single, a preconditioner in single precision, if a rehearsal of a few iterations shows
 * that its rounding costs none. Otherwise returns what @p in_double builds. Collective.
 */
std::unique_ptr<Preconditioner>
choose_precision(const SchurComplement &schur, const Settings &settings,
                 std::unique_ptr<Preconditioner> single,
                 const std::function<std::unique_ptr<Preconditioner>()> &in_double);
} // namespace emi::bddc
