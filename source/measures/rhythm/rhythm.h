#pragma once

#include "measures/beat_detector.h"
#include "measures/waves/wave_tracker.h"

namespace emi
{
/// The last few beats of each signal, for the cycle length and the alternans.
class RecentBeats
{
public:
  explicit RecentBeats(std::size_t n_signals);

  void add_activation(unsigned signal, double time);

  /// NaN stands for a beat that has none.
  void add_duration(unsigned signal, double apd90);

  double last_duration(const unsigned signal) const { return durations[0][signal]; }
  bool has_fired(const unsigned signal) const { return counts[signal] > 0; }

  /// Sets `rhythm.cycle_length_ms` and `rhythm.alternans_ms`, and returns the first. Collective.
  double summarize(MPI_Comm comm, Summary &summary) const;

  void serialize(const Exchange &exchange);

private:
  std::vector<double> counts;
  std::vector<double> activations;
  std::vector<double> intervals;
  std::array<std::vector<double>, 3> durations; ///< The latest comes first.
};

/// Sets `rhythm.sustained` and its relatives. What happens within @p together ms is not yet over.
void summarize_persistence(const WaveTracker &tracker, double cycle_length, double together,
                           double end, Summary &summary);

/// Sets the counts of pulses. @p captured flags the leaders whose wave has left the stimulus.
void summarize_capture(const PulseLog &log, const std::vector<bool> &captured, double together,
                       double end, Summary &summary);
} // namespace emi
