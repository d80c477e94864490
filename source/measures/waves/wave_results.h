#pragma once

#include "measures/waves/wave_recorder.h"

namespace emi
{
/// What one wave did in this rank's cells. NaN stands where a cell has no such measure.
struct WaveResults
{
  unsigned number;
  Columns beats; ///< See BeatBook::Column.
  std::vector<double> velocities;
  std::vector<double> safety_factors;
  std::vector<double> afterdepolarisations;
  std::vector<bool> is_blocked;
};

/// Evaluates the waves of a finished WaveRecorder one by one. All members are collective.
class WaveEvaluation
{
public:
  WaveEvaluation(const RunView &run, const WaveRecorder &recorder, Summary &summary);

  /// At least one, which is empty if no cell has fired.
  unsigned n_waves() const { return std::max(recorder.tracker.n_waves(), 1U); }

  /// Sets `beats.K` too. @p node_activations are those of this wave.
  WaveResults evaluate(unsigned number, const std::vector<double> &node_activations);

  /// Sets `rhythm`, once all waves have been evaluated.
  void summarize_rhythm() const;

  /// For each of this rank's cells.
  const std::vector<bool> is_excitable;

private:
  void summarize_cells(const WaveResults &results, const Columns &facts) const;
  void summarize_velocities(WaveResults &results, const Columns &facts,
                            const std::vector<double> &node_activations);

  const RunView &run;
  const WaveRecorder &recorder;
  Summary &summary;
  std::vector<bool> has_captured; ///< For each pulse.
};

/// See Output::follow(). The values lag by the few steps in which the recorder gathers events.
std::function<double()> follow_waves(const WaveRecorder &recorder, std::string measure);
} // namespace emi
