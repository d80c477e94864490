#include "measures/rhythm/rhythm.h"

#include "measures/measure.h"

namespace emi
{
RecentBeats::RecentBeats(const std::size_t n)
    : counts(n, 0.), activations(n, NAN), intervals(n, NAN)
{
  durations.fill(intervals);
}

void RecentBeats::add_activation(const unsigned signal, const double time)
{
  ++counts[signal];
  intervals[signal] = time - activations[signal];
  activations[signal] = time;
}

void RecentBeats::add_duration(const unsigned signal, const double apd90)
{
  durations[2][signal] = durations[1][signal];
  durations[1][signal] = durations[0][signal];
  durations[0][signal] = apd90;
}

double RecentBeats::summarize(MPI_Comm comm, Summary &summary) const
{
  // Behind a 2:1 block the cycle is twice as long, so only the cells that fire most often count.
  std::vector<double> repeated = counts;
  std::replace_if(
      repeated.begin(), repeated.end(), [](const double n) { return n < 2; }, NAN);
  const double often = quantile(comm, repeated, 0.9);
  std::vector<double> cycles;
  std::vector<double> alternans;
  for (std::size_t i = 0; i < counts.size(); ++i)
    if (counts[i] >= often)
    {
      cycles.push_back(intervals[i]);
      // A change that keeps its sign is a drift.
      const double last = durations[0][i] - durations[1][i];
      const double turn = last * (durations[1][i] - durations[2][i]);
      alternans.push_back(std::isnan(turn) ? NAN : turn < 0 ? std::abs(last) : 0);
    }
  const Measure cycle_length(median(comm, cycles), "no cell fired twice");
  cycle_length.write(summary, {"rhythm", "cycle_length_ms"});
  Measure(median(comm, alternans), "no cell has an APD90 for three beats in a row")
      .write(summary, {"rhythm", "alternans_ms"});
  return cycle_length.value;
}

void RecentBeats::serialize(const Exchange &exchange)
{
  exchange("count", counts);
  exchange("activation", activations);
  exchange("interval", intervals);
  for (std::size_t k = 0; k < durations.size(); ++k)
    exchange("apd90_" + std::to_string(k), durations[k]);
}

void summarize_persistence(const WaveTracker &tracker, const double cycle_length,
                           const double together, const double end, Summary &summary)
{
  // A focus pauses between its waves, and re-entry does not. Either has ended once it has been
  // silent for much longer than it was before.
  std::array<double, 2> pauses{};
  double latest = -Box::far;
  double latest_unstimulated = -Box::far;
  unsigned n_unstimulated = 0;
  for (unsigned k = 1; k <= tracker.n_waves(); ++k)
  {
    const Wave &wave = tracker.wave(k);
    // The first wave may come from the initial values.
    if (wave.origin != Wave::Origin::stimulus && k > 1)
    {
      ++n_unstimulated;
      pauses = {pauses[1], wave.first - latest};
      latest_unstimulated = std::max(latest_unstimulated, wave.last);
    }
    latest = std::max(latest, wave.last);
  }
  const double longest_pause =
      std::fmax(std::max({together, 1.5 * pauses[0], 1.5 * pauses[1]}), 0.1 * cycle_length);
  const bool goes_on = latest_unstimulated >= end - longest_pause;
  Measure(goes_on                    ? 1
          : latest >= end - together ? NAN
                                     : 0,
          "a wave was still on its first way through the tissue at the end")
      .write(summary, {"rhythm", "sustained"});
  summary.set({"rhythm", "waves"}, tracker.n_waves());
  summary.set({"rhythm", "unstimulated_waves"}, n_unstimulated);
  Measure(tracker.n_waves() > 0 ? latest : NAN, "no cell fired")
      .write(summary, {"rhythm", "last_activation_ms"});
}

void summarize_capture(const PulseLog &log, const std::vector<bool> &captured,
                       const double together, const double end, Summary &summary)
{
  unsigned n_pulses = 0;
  unsigned n_lost = 0;
  double first_lost = NAN;
  for (unsigned p = 0; p < log.pulses().size(); ++p)
  {
    const PulseLog::Pulse &pulse = log.pulses()[p];
    if (pulse.leader != p)
      continue;
    ++n_pulses;
    if (captured[p] || pulse.end > end - together)
      continue;
    ++n_lost;
    first_lost = std::fmin(first_lost, pulse.onset);
  }
  summary.set({"rhythm", "pulses"}, n_pulses);
  summary.set({"rhythm", "lost_pulses"}, n_lost);
  Measure(first_lost, "no pulse was lost").write(summary, {"rhythm", "first_lost_pulse_ms"});
}
} // namespace emi
