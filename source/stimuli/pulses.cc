#include "stimuli/pulses.h"

#include "parameters/formula.h"

namespace emi
{
Field Pulses::take_time_from(const Field &amplitude, const double typical, const double base)
{
  if (!amplitude.varies_in_time())
    return amplitude;
  if (!amplitude.is_constant())
    parameters.refuse("Amplitude",
                      "depends on both the time and the place, which only that of a membrane "
                      "current may. Say the place with 'Where', in one stimulus for each");
  course = amplitude;
  unit = typical;
  offset = base;
  return base + typical;
}

// A jump at the start of a step belongs to that step, whatever the rounding of its time.
double Pulses::height(const double time, const double step) const
{
  return (course.at({}, time + 1e-6 * step) - offset) / unit;
}

double Pulses::at(const double time, const double step) const
{
  return train.at(time, step) == 0 ? 0 : height(time, step);
}

double Pulses::mean(const double time, const double step) const
{
  const double share = train.mean(time, step);
  return share == 0 ? 0 : share * height(time + step / 2, step);
}

bool Pulses::is_smooth_in(const double from, const double to) const
{
  const double margin = 1e-3 * (to - from);
  return course.varies_in_time() && train.mean(from - margin, to - from + 2 * margin) == 1 &&
         !Formula::bounds_of(course, {}, from - margin, to + margin).may_jump;
}
} // namespace emi
