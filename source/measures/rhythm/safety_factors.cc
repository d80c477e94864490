#include "measures/rhythm/safety_factors.h"

namespace emi
{
namespace
{
/// In mV. Cells that fire together exchange a little charge too.
constexpr double least_push = 2;
} // namespace

SafetyFactors::SafetyFactors(std::vector<double> capacitances)
    : capacitances(std::move(capacitances)),
      previous(this->capacitances.size(), NAN),
      foot(previous),
      charge_in(previous.size(), 0.),
      charge_out(charge_in),
      largest_gain(charge_in),
      is_firing(charge_in)
{
}

void SafetyFactors::add(const Step &step, const double *voltage, const JunctionFlows &flows,
                        const BeatDetector &beats, const Selection &cells)
{
  const auto follow = [&](const unsigned c)
  {
    const double rise = voltage[c] - previous[c];
    previous[c] = voltage[c];
    if (is_firing[c] == 0 && !(rise > resting_slope * step.length))
    {
      foot[c] = voltage[c];
      charge_in[c] = charge_out[c] = largest_gain[c] = 0;
      return;
    }
    charge_in[c] += step.length * flows.in[c];
    charge_out[c] += step.length * flows.out[c];
    largest_gain[c] = std::max(largest_gain[c], charge_in[c] - charge_out[c]);
    if (is_firing[c] != 0 && (charge_out[c] >= charge_in[c] || !beats.is_excited(c) ||
                              (rise <= 0 && flows.in[c] >= flows.out[c])))
    {
      const double stored = capacitances[c] * (voltage[c] - foot[c]);
      found.push_back(
          {c, step.time(), (stored + std::min(charge_out[c], charge_in[c])) / charge_in[c]});
      is_firing[c] = 0;
    }
  };
  cells.for_each(follow);
  for (const auto &[cell, time] : beats.started)
    is_firing[cell] = capacitances[cell] > 0 && is_driven(cell) ? 1 : 0;
}

bool SafetyFactors::is_driven(const unsigned cell) const
{
  return largest_gain[cell] > least_push * capacitances[cell];
}

bool SafetyFactors::is_outweighed(const unsigned cell, const double charge) const
{
  return capacitances[cell] > 0 &&
         charge > std::max(least_push * capacitances[cell], charge_in[cell]);
}

void SafetyFactors::serialize(const Exchange &exchange)
{
  for (const auto &[name, values] : {std::pair("previous", &previous),
                                     {"foot", &foot},
                                     {"charge_in", &charge_in},
                                     {"charge_out", &charge_out},
                                     {"largest_gain", &largest_gain},
                                     {"is_firing", &is_firing}})
    exchange(name, *values);
}
} // namespace emi
