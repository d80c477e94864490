#include "measures/beat_detector.h"

namespace emi
{
namespace
{
constexpr double threshold = -20;
constexpr double recovered = -50;
} // namespace

BeatDetector::BeatDetector(const std::size_t n)
    : previous(n, NAN),
      maximum(n, -Box::far),
      peak(n, -Box::far),
      trough(n, Box::far),
      steepest(n, 0.),
      rest(n, NAN),
      is_excited(n, 0.),
      n_beats(n, 0.)
{
}

void BeatDetector::add(const Step &step, const double *voltage)
{
  const double per_tick = step.tick / step.length;
  for (std::size_t i = 0; i < previous.size(); ++i)
  {
    const double v = voltage[i];
    const double rise = per_tick * (v - previous[i]);
    const bool is_steeper = rise > steepest[i];
    if (is_steeper)
      steepest[i] = rise;
    if (v > peak[i])
      maximum[i] = std::max(maximum[i], peak[i] = v);
    if (v < trough[i])
      trough[i] = v;

    // Comparisons with NaN are false, which skips the first value and the repolarised signals.
    if (v < 0.1 * peak[i] + 0.9 * rest[i] ||
        (is_excited[i] != 0 ? is_steeper || v < recovered
                            : previous[i] < threshold && v >= threshold))
      follow_event(i, step, v);
    previous[i] = v;
  }
}

void BeatDetector::follow_event(const std::size_t i, const Step &step, const double v)
{
  const auto crossing = [&](const double level)
  { return step.time() - step.length * (v - level) / (v - previous[i]); };
  if (is_excited[i] == 0 && previous[i] < threshold && v >= threshold)
  {
    pad(static_cast<std::size_t>(++n_beats[i]));
    list[static_cast<std::size_t>(n_beats[i]) - 1].activation[i] = crossing(threshold);
    is_excited[i] = 1;
    rest[i] = trough[i];
    peak[i] = trough[i] = v;
  }

  Beat &beat = list[static_cast<std::size_t>(n_beats[i]) - 1];
  if (is_excited[i] != 0)
    beat.upstroke[i] = steepest[i] / step.tick;
  if (const double level = 0.1 * peak[i] + 0.9 * rest[i]; v < level)
  {
    beat.apd90[i] = crossing(level) - beat.activation[i];
    rest[i] = NAN;
  }
  if (is_excited[i] != 0 && (v < recovered || std::isnan(rest[i])))
    is_excited[i] = steepest[i] = 0;
}

void BeatDetector::pad(const std::size_t n)
{
  while (list.size() < n)
  {
    const std::vector<double> none(previous.size(), NAN);
    list.push_back({none, none, none});
  }
}

void BeatDetector::serialize(
    const std::function<void(const std::string &, std::vector<double> &)> &exchange)
{
  for (const auto &[name, values] : {std::pair("previous", &previous),
                                     {"maximum", &maximum},
                                     {"peak", &peak},
                                     {"trough", &trough},
                                     {"steepest", &steepest},
                                     {"rest", &rest},
                                     {"is_excited", &is_excited},
                                     {"n_beats", &n_beats}})
    exchange(name, *values);
  for (std::size_t k = 0; k < list.size(); ++k)
  {
    const std::string beat = "beat_" + std::to_string(k + 1);
    exchange(beat + "/activation", list[k].activation);
    exchange(beat + "/apd90", list[k].apd90);
    exchange(beat + "/upstroke", list[k].upstroke);
  }
}

void summarize_probe(const BeatDetector &detector, const std::string &name, Summary &summary)
{
  const auto &beats = detector.beats();
  summary.set({"probes", name, "activation_ms"}, beats.empty() ? NAN : beats[0].activation[0]);
  summary.set({"probes", name, "apd90_ms"}, beats.empty() ? NAN : beats[0].apd90[0]);
  summary.set({"probes", name, "peak_mv"}, detector.highest()[0]);
  for (std::size_t k = 0; k < beats.size(); ++k)
  {
    const std::string number = std::to_string(k + 1);
    summary.set({"probes", name, "beats", number, "activation_ms"}, beats[k].activation[0]);
    summary.set({"probes", name, "beats", number, "apd90_ms"}, beats[k].apd90[0]);
    summary.set({"probes", name, "beats", number, "peak_upstroke_v_per_s"}, beats[k].upstroke[0]);
  }
}
} // namespace emi
