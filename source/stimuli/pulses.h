#pragma once

#include <emi/membrane/stimulus.h>

namespace emi
{
/// The waveform of the built-in stimuli: a PulseTrain, whose height may follow the time.
class Pulses
{
public:
  explicit Pulses(const Parameters &parameters) : parameters(parameters), train(parameters) {}

  /**
   * If the entry `Amplitude` depends on the time, that becomes the height of the pulses: zero at
   * @p base, and one a @p typical size above it. Returns the amplitude that is left for the
   * pattern.
   */
  Field take_time_from(const Field &amplitude, double typical, double base = 0);

  // See Stimulus.
  double at(double time, double step) const;
  double mean(double time, double step) const;
  bool is_smooth_in(double from, double to) const;
  double period() const { return train.period(); }

private:
  double height(double time, double step) const;

  Parameters parameters;
  PulseTrain train;
  Field course = 1;
  double unit = 1;
  double offset = 0;
};
} // namespace emi
