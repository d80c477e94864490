#include "measures/rhythm/afterdepolarisations.h"

#include <emi/base/point.h>

namespace emi
{
namespace
{
constexpr double least_rise = 2; // mV
constexpr double least_fall = 1; // mV

/// In ms. Until then, a rise is the dome that follows the spike of a normal beat.
constexpr double end_of_notch = 50;
} // namespace

Afterdepolarisations::Afterdepolarisations(const std::size_t n)
    : activation(n, NAN),
      low(n, Box::far),
      high(n, -Box::far),
      pushed(n, NAN),
      pushed_to_top(pushed)
{
}

void Afterdepolarisations::add(const Step &step, const double *voltage, const double *pushes,
                               const BeatDetector &beats)
{
  for (const auto &[signal, time] : beats.started)
  {
    activation[signal] = time;
    pushed[signal] = NAN;
  }
  const double now = step.time();
  for (unsigned i = 0; i < low.size(); ++i)
  {
    const double v = voltage[i];
    pushed[i] += pushes[i];
    if (v > high[i])
    {
      high[i] = v;
      pushed_to_top[i] = pushed[i];
    }
    const bool has_fallen = v < high[i] - least_fall;
    if (const double rise = high[i] - low[i];
        has_fallen && rise >= least_rise && pushed_to_top[i] <= rise / 2)
      found.push_back({i, now});
    if (has_fallen || v <= low[i])
    {
      low[i] = high[i] = v;
      pushed[i] = now - activation[i] >= end_of_notch && !std::isnan(pushes[i]) ? 0 : NAN;
    }
  }
}

void Afterdepolarisations::serialize(const Exchange &exchange)
{
  for (const auto &[name, values] : {std::pair("activation", &activation),
                                     {"low", &low},
                                     {"high", &high},
                                     {"pushed", &pushed},
                                     {"pushed_to_top", &pushed_to_top}})
    exchange(name, *values);
}
} // namespace emi
