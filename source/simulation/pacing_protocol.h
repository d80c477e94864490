#pragma once

#include "simulation/setup.h"

namespace emi
{
/// The S1 pulse of a run, in ms and µA/cm². What it does not have is zero.
struct RepeatedPulse
{
  double start = 0;
  double period = 0;
  double duration = 0;
  double amplitude = 0; ///< The largest anywhere.
};

/// That of the first stimulus with a period. Without one, it has only the start of the first pulse.
/// Collective.
RepeatedPulse first_repeated_pulse(const Setup &setup, MPI_Comm comm);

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
