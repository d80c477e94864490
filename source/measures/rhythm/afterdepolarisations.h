#pragma once

#include "measures/beat_detector.h"

namespace emi
{
/**
 * Finds early and delayed afterdepolarisations: humps of v after a beat that start no new one.
 *
 * From its start, at least half of a hump must come from the cell's own ionic current. So a
 * stimulus does not count, nor the answer to a wave that is blocked nearby.
 */
class Afterdepolarisations
{
public:
  explicit Afterdepolarisations(std::size_t n_signals);

  /**
   * Takes some @p signals at the end of their step, which @p beats has seen too. @p pushes has the
   * part of each one's change that came from neighbours, in mV; NaN where a stimulus acts.
   */
  void add(const Step &step, const double *voltage, const double *pushes, const BeatDetector &beats,
           const Selection &signals);

  /// Each signal with the time at which its hump has ended. The caller empties it.
  std::vector<BeatDetector::Crossing> found;

  /// For a checkpoint that lacks this object's state.
  void note_activation(const unsigned signal, const double time) { activation[signal] = time; }

  void serialize(const Exchange &exchange);

private:
  std::vector<double> activation;
  std::vector<double> low;    ///< Where the present rise started.
  std::vector<double> high;   ///< The highest v since then.
  std::vector<double> load;   ///< How fast its neighbours were pulling it down then, in mV/ms.
  std::vector<double> pushed; ///< Since then; NaN if the rise does not count.
};
} // namespace emi
