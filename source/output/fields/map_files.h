#pragma once

#include "measures/waves/wave_table.h"

namespace emi
{
/// Gives a wave's columns of a BeatBook.
using BeatReader = std::function<Columns(unsigned wave)>;

/// Writes `maps.pvtu`, with the arrays of the waves from 1 to @p n_waves. Collective.
void write_maps(const RunView &run, unsigned n_waves, const BeatReader &of_nodes,
                const BeatReader &of_cells);
} // namespace emi
