#pragma once

#include "simulation/setup.h"

namespace emi
{
/**
 * The peak memory of a run with the method bddc, in bytes on all ranks together. Call it once the
 * tissue and @p system are built: it adds the solver and the outputs to what those took.
 * Collective.
 */
double memory_of_full_run(const Setup &setup, const UnassembledSystem &system);

/// The same for a reduced tissue, with the method two-level.
double memory_of_reduced_run(const Setup &setup, const UnassembledSystem &system);
} // namespace emi
