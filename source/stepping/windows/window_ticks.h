#pragma once

#include "stepping/windows/window_term.h"

namespace emi
{
using WindowTerms = std::vector<std::unique_ptr<WindowTerm>>;

struct TickResults
{
  WindowSolution solution;
  std::uint64_t n_iterations = 0;
};

/**
 * Takes the ticks of @p problem, which has a group of elements for each of @p terms. Those are left
 * with their last states. Returns nothing if a tick has failed. Collective.
 */
std::optional<TickResults> take_ticks(MPI_Comm comm, WindowProblem &problem,
                                      const WindowTerms &terms, unsigned n_ticks, double tolerance);
} // namespace emi
