#pragma once

#include "measures/beat_detector.h"

namespace emi
{
/**
 * Writes `cells.csv`, and counts the activated and the blocked cells. A cell is blocked in a beat
 * if it did not activate, although a cell that it touches did so at least @p block_delay ms before
 * the end. Collective.
 */
void write_cell_table(const RunView &run, const BeatDetector &detector, double block_delay,
                      Summary &summary);
} // namespace emi
