#pragma once

#include <emi/output/output.h>

namespace emi
{
/**
 * Finds the beats in many voltage signals at once.
 *
 * A beat starts where v rises through −20 mV. Another can start once v has been below −50 mV or
 * has repolarised. APD90 runs from there until v has fallen 90% of the way from the beat's peak
 * to the lowest voltage before the beat. Times are interpolated linearly between steps.
 */
class BeatDetector
{
public:
  /// A value for each signal; NaN where it has no such beat, or has not finished it.
  struct Beat
  {
    std::vector<double> activation; ///< ms
    std::vector<double> apd90;      ///< ms
    std::vector<double> upstroke;   ///< The largest dv/dt, in V/s.
  };

  explicit BeatDetector(std::size_t n_signals = 0);

  /// Takes the voltages at the end of @p step.
  void add(const Step &step, const double *voltage);

  /// Beat k holds the k-th activation of each signal.
  const std::vector<Beat> &beats() const { return list; }

  /// Adds empty beats, so that all ranks have the same number.
  void pad(std::size_t n_beats);

  /// The highest voltage of each signal so far.
  const std::vector<double> &highest() const { return maximum; }

  /// Passes each array to @p exchange, which saves or loads it. Call pad() first.
  void serialize(const std::function<void(const std::string &, std::vector<double> &)> &exchange);

private:
  void follow_event(std::size_t i, const Step &step, double v);

  // For each signal. Flags and counts are doubles too, so that a checkpoint takes them alike.
  std::vector<double> previous; ///< NaN before the first value.
  std::vector<double> maximum;
  std::vector<double> peak;     ///< Since the last activation.
  std::vector<double> trough;   ///< Likewise.
  std::vector<double> steepest; ///< The largest rise in a tick, of this beat or of the next.
  std::vector<double> rest;     ///< The trough before the last activation; NaN once repolarised.
  std::vector<double> is_excited;
  std::vector<double> n_beats;
  std::vector<Beat> list;
};

/// Sets `activation_ms`, `apd90_ms` and `peak_mv`, and the later beats, for a single signal.
void summarize_probe(const BeatDetector &detector, const std::string &name, Summary &summary);
} // namespace emi
