#pragma once

#include "simulation/setup.h"

namespace emi
{
/**
 * What paces a single cell before its recorded run: the S1 pulses, as if they had always come.
 *
 * S1 is the stimulus with a period that starts first, and any other that starts within its first
 * period. A current that lasts through all that stays on. Premature and single pulses are left out.
 */
class PacingProtocol
{
public:
  /// Throws InputError if nothing repeats.
  PacingProtocol(const Setup &setup, const SingleCellSettings &settings);

  /// The ticks after which the pulses repeat.
  std::uint64_t cycle = 1;

  /// Where the recorded run begins. Whole cycles before the first pulse would be a pause in which
  /// the cell leaves its rhythm, so they are skipped.
  std::uint64_t first_tick = 0;

  /// One for each of the run's, to which they refer. They repeat for ever.
  std::optional<Stimuli> stimuli;
};
} // namespace emi
