#pragma once

#include "algebra/kernels/machine_rates.h"

#include <emi/bddc/settings.h>

namespace emi::bddc
{
/// An estimate of the bytes of S_c's factor in floats, for a lattice.
double coarse_factor_bytes(double n_unknowns, unsigned dimension);

/// What the cost of a coarse solver depends on.
struct ProblemSize
{
  double n_unknowns;
  double n_coarse_unknowns;
  unsigned dimension;
  int n_ranks;
  double bytes_per_rank;
  double n_entries; ///< Of the subdomains' coarse matrices.
};

/**
 * The choice of `auto`: the solver with the least estimated time, of those that fit. That is never
 * ML, which took over ten times as long as a further level on every problem that was measured.
 * It calls @p measure only if the choice depends on the machine.
 */
CoarseSolverType cheapest_coarse_solver(const ProblemSize &size,
                                        const std::function<MachineRates()> &measure);
} // namespace emi::bddc
