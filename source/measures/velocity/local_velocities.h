#pragma once

#include "measures/velocity/plane_fit.h"
#include "measures/waves/cell_graph.h"

namespace emi
{
/**
 * Each cell's velocity in m/s, from the gradient of the activation time that best fits the delays
 * across its junctions and those nearby. It is NaN for a cell without a time, or without a coupled
 * neighbour that has one. A delay longer than the earlier cell's beat is not one of conduction.
 *
 * The gradient lies within the @p extensions, and within the directions of the neighbours. So in a
 * strand, however it bends, it is the velocity along the strand. Collective.
 */
std::vector<double> local_velocities(const RunView &run, const CellGraph &graph,
                                     std::vector<double> times, std::vector<double> durations,
                                     const std::vector<Extension> &extensions);
} // namespace emi
