#include <emi/membrane/stimulus.h>

namespace emi
{
PulseTrain::PulseTrain(const Parameters &parameters)
    : start(parameters.real("Start", 0, "ms", Range::at_least(0), "When the first pulse begins.")),
      duration(parameters.real("Duration", 1, "ms", Range::positive(), "The length of a pulse.")),
      interval(parameters.real("Period", 0, "ms", Range::at_least(0),
                               "From one pulse's start to the next.")),
      count(static_cast<double>(
          parameters.integer("Count", 1, Range::at_least(1), "The number of pulses."))),
      premature(parameters.real(
          "S2 interval", 0, "ms", Range::at_least(0),
          "From the start of the last pulse to a further one. With 0 there is none."))
{
  if (count > 1 && interval < duration)
    parameters.refuse("Period", "must be at least the duration when there are several pulses");
  if (premature > 0 && premature < duration)
    parameters.refuse("S2 interval", "must be at least the duration");
}

double PulseTrain::at(const double time, const double step) const
{
  const double since_start = time + 1e-6 * step - start;
  const double pulse =
      count > 1 ? std::clamp(std::floor(since_start / interval), 0., count - 1) : 0;
  const auto is_on = [&](const double begin)
  { return begin <= since_start && since_start < begin + duration; };
  return is_on(pulse * interval) || (premature > 0 && is_on((count - 1) * interval + premature))
             ? 1
             : 0;
}

double PulseTrain::time_on_until(const double time) const
{
  const double since_start = time - start;
  const double pulse =
      count > 1 ? std::clamp(std::floor(since_start / interval), 0., count - 1) : 0;
  const auto of_pulse = [&](const double begin)
  { return std::clamp(since_start - begin, 0., duration); };
  return pulse * duration + of_pulse(pulse * interval) +
         (premature > 0 ? of_pulse((count - 1) * interval + premature) : 0);
}

double PulseTrain::mean(const double time, const double step) const
{
  const double share = (time_on_until(time + step) - time_on_until(time)) / step;
  return std::abs(share - std::round(share)) < 1e-6 ? std::abs(std::round(share)) : share;
}
} // namespace emi
