#include "measures/beat_detector.h"

#include <emi/base/point.h>

namespace emi
{
namespace
{
constexpr double threshold = -20;
constexpr double recovery = -50;

/// Afterdepolarisations take off from above this. So a trough above it counts as diastolic only if
/// the last beat has repolarised, or if v has rested there.
constexpr double surely_diastolic = -60;

/// In ms. Near its threshold, or in the trough of an afterdepolarisation, v lingers for less.
constexpr double shortest_rest = 20;

/// In ms. A beat that a stimulus or a wave starts has a shorter foot than this, and a pacemaker's a
/// longer one. The slow rise before that is no rest, since a pacemaker's APD90 counts from its
/// trough.
constexpr double longest_foot = 50;

/// In mV/ms. This is too slow for any pacemaker.
constexpr double standstill = 0.001;
} // namespace

BeatDetector::BeatDetector(const std::size_t n)
    : previous(n, NAN),
      peak(n, -Box::far),
      trough(n, Box::far),
      steepest(n, 0.),
      excited(n, 0.),
      time_at_rest(n, 0.),
      end_of_rest(n, NAN),
      rested(n, NAN),
      highest_diastole(n, surely_diastolic),
      rest(n, NAN),
      has_diastole(n, 1.),
      activation(n, NAN),
      upstroke(n, NAN)
{
}

inline void BeatDetector::follow(const unsigned i, const Step &step, const double v)
{
  const double rise = step.tick / step.length * (v - previous[i]);
  const bool is_steeper = rise > steepest[i];
  if (is_steeper)
    steepest[i] = rise;
  if (v > peak[i])
    peak[i] = v;
  if (v < trough[i])
    trough[i] = v;
  if (excited[i] == 0)
    follow_diastole(i, step, v);

  // Comparisons with NaN are false, which skips the first value and the repolarised signals.
  if (v < 0.1 * peak[i] + 0.9 * rest[i] ||
      (excited[i] != 0 ? is_steeper || v < recovery : previous[i] < threshold && v >= threshold))
    follow_beat(i, step, v);
  previous[i] = v;
}

void BeatDetector::add(const Step &step, const double *voltage)
{
  add(step, voltage, Selection::all(previous.size()));
}

void BeatDetector::add(const Step &step, const double *voltage, const Selection &signals)
{
  started.clear();
  recovered.clear();
  finished.clear();
  // A copy, which the compiler need not read again after each store.
  signals.for_each([&, own = step](const unsigned i) { follow(i, own, voltage[i]); });
}

void BeatDetector::follow_diastole(const std::size_t i, const Step &step, const double v)
{
  const double length = step.length;
  const double change = v - previous[i];
  if (!(std::abs(change) <= resting_slope * length))
  {
    time_at_rest[i] = 0;
    rested[i] = std::min(rested[i], v);
    // What rests and then falls was a plateau.
    if (change < 0 && highest_diastole[i] > recovery)
      highest_diastole[i] = recovery;
  }
  else if ((time_at_rest[i] += length) >= shortest_rest)
  {
    rested[i] = v;
    end_of_rest[i] = step.time();
    highest_diastole[i] = threshold;
    if (change <= standstill * length)
      trough[i] = v;
  }
}

void BeatDetector::follow_beat(const unsigned i, const Step &step, const double v)
{
  const auto crossing = [&](const double level)
  { return step.time() - step.length * (v - level) / (v - previous[i]); };
  if (excited[i] == 0 && previous[i] < threshold && v >= threshold)
  {
    if (!std::isnan(rest[i]))
      finished.push_back({i, activation[i], NAN, upstroke[i]});
    started.push_back({i, activation[i] = crossing(threshold)});
    excited[i] = 1;
    rest[i] = activation[i] - end_of_rest[i] <= longest_foot ? rested[i] : trough[i];
    end_of_rest[i] = NAN;
    has_diastole[i] = rest[i] < highest_diastole[i] ? 1 : 0;
    highest_diastole[i] = surely_diastolic;
    peak[i] = trough[i] = v;
  }

  if (excited[i] != 0)
    upstroke[i] = steepest[i] / step.tick;
  const double level = 0.1 * peak[i] + 0.9 * rest[i];
  if (v < level)
  {
    finished.push_back({i, activation[i],
                        has_diastole[i] != 0 ? crossing(level) - activation[i] : NAN, upstroke[i]});
    rest[i] = NAN;
    highest_diastole[i] = recovery;
  }
  if (excited[i] != 0 && (v < recovery || v < level))
  {
    recovered.push_back({i, crossing(std::max(recovery, level))});
    excited[i] = steepest[i] = 0;
  }
}

std::vector<Beat> BeatDetector::open_beats() const
{
  std::vector<Beat> beats;
  for (unsigned i = 0; i < rest.size(); ++i)
    if (!std::isnan(rest[i]))
      beats.push_back({i, activation[i], NAN, upstroke[i]});
  return beats;
}

void BeatDetector::exchange_common_arrays(const Exchange &exchange)
{
  for (const auto &[name, values] : {std::pair("previous", &previous),
                                     {"peak", &peak},
                                     {"trough", &trough},
                                     {"steepest", &steepest},
                                     {"rest", &rest},
                                     {"is_excited", &excited}})
    exchange(name, *values);
}

void BeatDetector::serialize(const Exchange &exchange)
{
  exchange_common_arrays(exchange);
  for (const auto &[name, values] : {std::pair("time_at_rest", &time_at_rest),
                                     {"end_of_rest", &end_of_rest},
                                     {"rested", &rested},
                                     {"highest_diastole", &highest_diastole},
                                     {"has_diastole", &has_diastole},
                                     {"activation", &activation},
                                     {"upstroke", &upstroke}})
    exchange(name, *values);
}

std::vector<Beat> BeatDetector::load_with_history(const Exchange &exchange,
                                                  const std::size_t n_beats)
{
  exchange_common_arrays(exchange);
  std::vector<double> counts(previous.size(), 0.);
  exchange("n_beats", counts);
  std::vector<Beat> beats;
  std::array<std::vector<double>, 3> columns{counts, counts, counts};
  auto &[activations, durations, upstrokes] = columns;
  for (std::size_t k = 1; k <= n_beats; ++k)
  {
    const std::string beat = "beat_" + std::to_string(k);
    exchange(beat + "/activation", activations);
    exchange(beat + "/apd90", durations);
    exchange(beat + "/upstroke", upstrokes);
    for (unsigned i = 0; i < counts.size(); ++i)
    {
      const auto count = static_cast<std::size_t>(counts[i]);
      if (k > count)
        continue;
      activation[i] = activations[i];
      upstroke[i] = upstrokes[i];
      if (k < count || std::isnan(rest[i]))
        beats.push_back({i, activations[i], durations[i], upstrokes[i]});
      if (k == count && std::isnan(rest[i]))
        highest_diastole[i] = recovery;
    }
  }
  for (std::size_t i = 0; i < rest.size(); ++i)
    has_diastole[i] = rest[i] < recovery ? 1 : 0;
  return beats;
}
} // namespace emi
