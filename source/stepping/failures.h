#pragma once

#include "resolution/tissue_equations.h"
#include "solvers/solver.h"

namespace emi
{
// Both throw a NumericalError on all ranks that names the time, the place and a remedy.

/// For a solver that gave up in the step to @p time.
[[noreturn]] void report_no_convergence(const TissueEquations &tissue, const SolveReport &report,
                                        double time);

/// For a voltage that is not finite. @p current is that of the step, at the membrane nodes.
[[noreturn]] void report_blow_up(const TissueEquations &tissue, const std::vector<double> &current,
                                 double time, bool has_explicit_gaps);
} // namespace emi
