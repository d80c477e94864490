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
    : activation(n, NAN), low(n, Box::far), high(n, -Box::far), load(n, 0.), pushed(n, NAN)
{
}

void Afterdepolarisations::add(const Step &step, const double *voltage, const double *pushes,
                               const BeatDetector &beats, const Selection &signals)
{
  for (const auto &[signal, time] : beats.started)
  {
    activation[signal] = time;
    pushed[signal] = NAN;
  }
  const double now = step.time();
  const auto follow = [&](const unsigned i)
  {
    const double v = voltage[i];
    // Neighbours that stop loading a cell raise it as well as those that feed it.
    pushed[i] += pushes[i] + load[i] * step.length;
    if (v > high[i])
    {
      high[i] = v;
      if (v - low[i] > least_rise / 4 && pushed[i] > (v - low[i]) / 2)
        pushed[i] = NAN;
    }
    const bool has_fallen = v < high[i] - least_fall;
    if (has_fallen && high[i] - low[i] >= least_rise && !std::isnan(pushed[i]))
      found.push_back({i, now});
    if (has_fallen || v <= low[i])
    {
      low[i] = high[i] = v;
      load[i] = std::fmax(-pushes[i] / step.length, 0.);
      pushed[i] = now - activation[i] >= end_of_notch && !std::isnan(pushes[i]) ? 0 : NAN;
    }
  };
  signals.for_each(follow);
}

void Afterdepolarisations::serialize(const Exchange &exchange)
{
  for (const auto &[name, values] : {std::pair("activation", &activation),
                                     {"low", &low},
                                     {"high", &high},
                                     {"load", &load},
                                     {"pushed", &pushed}})
    exchange(name, *values);
}
} // namespace emi
