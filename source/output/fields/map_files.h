#pragma once

#include "measures/beat_detector.h"

namespace emi
{
/// Writes Drawing::map_grid() as `maps.pvtu`. All ranks need the same number of beats. Collective.
void write_maps(const RunView &run, const BeatDetector &of_nodes, const BeatDetector &of_cells);
} // namespace emi
