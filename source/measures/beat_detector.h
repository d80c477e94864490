#pragma once

#include <emi/base/selection.h>
#include <emi/base/step.h>

#include <functional>
#include <string>
#include <vector>

namespace emi
{
/// Saves or loads an array by its name. Returns false if a checkpoint lacks it.
using Exchange = std::function<bool(const std::string &, std::vector<double> &)>;

/// The slope of v, in mV/ms, below which a membrane counts as resting.
constexpr double resting_slope = 0.02;

/// One beat of one signal.
struct Beat
{
  unsigned signal;
  double activation; ///< ms
  double apd90;      ///< ms; NaN if the beat has not repolarised, or had no diastolic voltage.
  double upstroke;   ///< The largest dv/dt, in V/s.
};

/**
 * Finds the beats in many voltage signals at once. It keeps only the present beat of each.
 *
 * A beat starts where v rises through −20 mV. Another can start once v has been below −50 mV or
 * has repolarised. APD90 runs from the start until v has fallen 90% of the way from the peak to the
 * diastolic voltage. That is where v rested just before the beat. If it did not, as in a pacemaker,
 * it is the lowest v since the last beat. Times are interpolated linearly between steps.
 */
class BeatDetector
{
public:
  explicit BeatDetector(std::size_t n_signals = 0);

  /// Takes the voltages at the end of @p step, and replaces the three lists below.
  void add(const Step &step, const double *voltage);

  /// The same, if only some @p signals have taken that step.
  void add(const Step &step, const double *voltage, const Selection &signals);

  /// A signal, and when it has passed a level.
  struct Crossing
  {
    unsigned signal;
    double time;
  };

  std::vector<Crossing> started;
  std::vector<Crossing> recovered; ///< They can start another beat from now on.
  std::vector<Beat> finished;      ///< They have repolarised, or the next beat has cut them short.

  bool is_excited(const std::size_t signal) const { return excited[signal] != 0; }

  /// The beats that have not finished.
  std::vector<Beat> open_beats() const;

  void serialize(const Exchange &exchange);

  /**
   * Loads a checkpoint of release 1.1.0 or earlier, which holds up to @p n_beats for each signal.
   * Returns those that have finished, each signal's in their order.
   */
  std::vector<Beat> load_with_history(const Exchange &exchange, std::size_t n_beats);

private:
  void follow(unsigned i, const Step &step, double v);
  void follow_diastole(std::size_t i, const Step &step, double v);
  void follow_beat(unsigned i, const Step &step, double v);
  void exchange_common_arrays(const Exchange &exchange);

  // For each signal. Flags are doubles too, so that a checkpoint takes them alike.
  std::vector<double> previous; ///< NaN before the first value.
  std::vector<double> peak;     ///< Since the last activation.
  std::vector<double> trough;   ///< The lowest v since then, or since v last stood still.
  std::vector<double> steepest; ///< The largest rise in a tick, of this beat or of the next.
  std::vector<double> excited;
  std::vector<double> time_at_rest;
  std::vector<double> end_of_rest;      ///< NaN if v has not rested since the last activation.
  std::vector<double> rested;           ///< The lowest v since then.
  std::vector<double> highest_diastole; ///< A trough above this is no diastolic voltage.

  // Of the open beat.
  std::vector<double> rest; ///< The diastolic voltage before it; NaN without an open beat.
  std::vector<double> has_diastole;
  std::vector<double> activation;
  std::vector<double> upstroke;
};
} // namespace emi
