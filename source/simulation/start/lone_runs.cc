// How the sites settle, or are paced, before a run.

#include "base/indices.h"
#include "base/text.h"
#include "membrane/lone_sites.h"
#include "simulation/pacing_protocol.h"

#include <utility>

namespace emi
{
namespace
{
/// In mV, as for the measures.
constexpr double firing_level = -20;
constexpr double recovered_level = -50;

std::string percentage(const double share)
{
  return format_number(100 * share, share < 0.5 ? 2 : 3);
}

/// What the sites of all regions and ranks have come to.
struct Outcome
{
  void add(const LoneSites &sites)
  {
    for (const double v : sites.voltages())
    {
      if (!std::isfinite(v))
        throw NumericalError("The voltage of a site is not finite in its 'Membrane/Initial state'. "
                             "Shorten 'Time/Step', or check the model's parameters.");
      lowest = std::min(lowest, v);
      highest = std::max(highest, v);
    }
  }

  void combine(MPI_Comm comm)
  {
    std::array values{-lowest, highest, change, rounds};
    mpi::reduce(comm, MPI_MAX, values.data(), values.size());
    *this = {-values[0], values[1], values[2], values[3]};
  }

  std::string voltages() const
  {
    const std::string low = format_number(lowest, 3);
    const std::string high = format_number(highest, 3);
    return (low == high ? low : low + " to " + high) + " mV";
  }

  double lowest = Box::far;
  double highest = -Box::far;
  double change = 0; ///< The largest in the last round of any site.
  double rounds = 0;
};

/// Repeats @p round at most that often, each time for the sites of which `goes_on(site, n)` holds
/// after the n-th. Returns those that have changed by more than @p tolerance in their last.
template <typename Round, typename GoesOn>
std::vector<unsigned> repeat(LoneSites &sites, const std::int64_t most, const double tolerance,
                             Outcome &outcome, const Round &round, const GoesOn &goes_on)
{
  std::vector<unsigned> open = consecutive(0, sites.size());
  std::vector<unsigned> unsteady;
  for (std::int64_t n = 1; n <= most && !open.empty(); ++n)
  {
    sites.mark();
    round(open);
    outcome.rounds = std::max(outcome.rounds, static_cast<double>(n));
    for (const unsigned k : std::exchange(open, {}))
      if (const double change = sites.change(k); change > tolerance && n < most && goes_on(k, n))
        open.push_back(k);
      else if (change > tolerance)
      {
        unsteady.push_back(k);
        outcome.change = std::max(outcome.change, change);
      }
  }
  return unsteady;
}

/// Takes sites that beat by themselves to the lowest voltage after their next beat.
void go_to_diastole(LoneSites &sites, std::vector<unsigned> open,
                    const Substeps::Settings &settings)
{
  constexpr double piece = 2;       // ms
  constexpr double longest = 10000; // ms
  std::vector<bool> has_fired(sites.size(), false);
  for (unsigned n = 0; n * piece < longest && !open.empty(); ++n)
  {
    const std::vector<double> before = sites.voltages();
    sites.advance(open, piece, 0, settings);
    const auto has_turned = [&](const unsigned k)
    {
      const double v = sites.voltages()[k];
      has_fired[k] = has_fired[k] || v > firing_level;
      return has_fired[k] && v < recovered_level && v > before[k];
    };
    open.erase(std::remove_if(open.begin(), open.end(), has_turned), open.end());
  }
}

void announce(const Setup &setup, MPI_Comm comm, const std::vector<LoneSites> &regions,
              const char *work)
{
  constexpr std::uint64_t many = 2000;
  std::uint64_t n = 0;
  for (const LoneSites &sites : regions)
    n += sites.size();
  if (n = mpi::sum(comm, n); n > many)
    setup.console.say(work, " ", n,
                      " distinct sites. 'Membrane/Patches per cell' sets how many a cell has.");
}

std::vector<LoneSites> lone_sites_of(const Membrane &membrane, const std::vector<double> &voltage)
{
  std::vector<LoneSites> regions;
  regions.reserve(membrane.regions().size());
  for (unsigned r = 0; r < membrane.regions().size(); ++r)
    regions.emplace_back(membrane, r, voltage);
  return regions;
}
} // namespace

void settle_sites(const InitialState::Settling &settings, Setup &setup, MPI_Comm comm,
                  std::vector<double> &voltage)
{
  constexpr double second = 1000;
  constexpr double longest_round = 250;
  const auto n_rounds = static_cast<std::int64_t>(std::ceil(settings.time / longest_round));
  const double length = settings.time / static_cast<double>(n_rounds);
  // At rest the steps are as long as is stable, and v trembles by what the tolerance allows.
  Substeps::Settings substeps = setup.time.lone_substeps();
  Substeps::Settings for_the_end = substeps;
  for_the_end.tolerance /= 100;

  std::vector<LoneSites> regions = lone_sites_of(setup.membrane, voltage);
  announce(setup, comm, regions, "Settling");
  Outcome outcome;
  bool has_pacemakers = false;
  const auto settle = [&](LoneSites &sites)
  {
    // A slow pacemaker has rounds without a beat.
    constexpr unsigned remembered_rounds = 20;
    std::vector<unsigned> rounds_to_forget(sites.size(), 0);
    std::vector<double> before;
    const auto round = [&](const std::vector<unsigned> &open)
    {
      before = sites.voltages();
      sites.advance(open, 0.9 * length, 0, substeps);
      sites.advance(open, 0.1 * length, 0, for_the_end);
      for (const unsigned k : open)
        rounds_to_forget[k] = sites.has_risen(k, recovered_level, firing_level)
                                  ? remembered_rounds
                                  : std::max(rounds_to_forget[k], 1U) - 1;
    };
    const auto goes_on = [&](const unsigned k, const std::int64_t n)
    {
      constexpr double slowest_drift = 0.2; // mV in a second
      return n < n_rounds ||
             (rounds_to_forget[k] == 0 &&
              std::abs(sites.voltages()[k] - before[k]) > slowest_drift * length / second);
    };
    constexpr std::int64_t most_further_rounds = 400;
    std::vector<unsigned> beating;
    for (const unsigned k : repeat(sites, n_rounds + most_further_rounds,
                                   settings.tolerance * length / second, outcome, round, goes_on))
      if (rounds_to_forget[k] > 0)
        beating.push_back(k);
    has_pacemakers = has_pacemakers || !beating.empty();
    go_to_diastole(sites, beating, substeps);
    outcome.add(sites);
    sites.write_back(setup.membrane, voltage);
  };
  mpi::collectively(comm, [&] { std::for_each(regions.begin(), regions.end(), settle); });

  outcome.combine(comm);
  const std::string spent = format_number(outcome.rounds * length / second, 3) + " s";
  if (mpi::any(comm, has_pacemakers))
    setup.console.warn(
        "Some cells beat by themselves, so 'Membrane/Initial state = steady' finds no "
        "rest for them. After ",
        spent,
        " they start together, at the lowest voltage "
        "between two beats.");
  else
    setup.console.say("The cells have settled for ", spent, ", at ", outcome.voltages(), ".",
                      outcome.change == 0
                          ? ""
                          : " Slow states still change by up to " +
                                percentage(outcome.change * second / length) + "% a second.");
}

void pace_sites(InitialState::Pacing settings, Setup &setup, MPI_Comm comm,
                std::vector<double> &voltage)
{
  const RepeatedPulse pulse = first_repeated_pulse(setup, comm);
  const auto given_or = [](const double given, const double of_run, const double fallback) {
    return given != 0 ? given : of_run != 0 ? of_run : fallback;
  };
  const double period = given_or(settings.period, pulse.period, 1000);
  const double amplitude = given_or(settings.amplitude, pulse.amplitude, 60);
  const double duration = std::min(given_or(settings.duration, pulse.duration, 1), period / 2);
  const Substeps::Settings substeps = setup.time.lone_substeps();

  std::vector<LoneSites> regions = lone_sites_of(setup.membrane, voltage);
  announce(setup, comm, regions, "Pacing");
  Outcome outcome;
  std::array<std::uint64_t, 3>
      counts{}; // Sites that have states, that fire, and that are not at rest.
  const bool can_keep_rhythm = pulse.start < period - duration;
  const double lead = can_keep_rhythm ? pulse.start : 0;
  const auto pace = [&](LoneSites &sites)
  {
    std::vector<bool> fires(sites.size());
    const auto beat = [&](const std::vector<unsigned> &open, const double length)
    {
      sites.advance(open, duration, amplitude, substeps);
      sites.advance(open, length - duration, 0, substeps);
      for (const unsigned k : open)
        fires[k] = sites.has_risen(k, Box::far, firing_level);
    };
    repeat(
        sites, settings.beats - 1, settings.tolerance, outcome,
        [&](const std::vector<unsigned> &open) { beat(open, period); },
        [](unsigned, std::int64_t) { return true; });
    // The last beat ends early, so that the run's first pulse comes in the rhythm.
    const std::vector<double> diastolic = sites.voltages();
    sites.mark();
    beat(consecutive(0, sites.size()), period - lead);
    constexpr double near_rest = 10; // mV
    for (unsigned k = 0; sites.has_states() && k < sites.size(); ++k)
      counts = {counts[0] + 1, counts[1] + (fires[k] ? 1 : 0),
                counts[2] + (sites.voltages()[k] > diastolic[k] + near_rest ? 1 : 0)};
  };
  mpi::collectively(comm, [&] { std::for_each(regions.begin(), regions.end(), pace); });
  mpi::reduce(comm, MPI_SUM, counts.data(), counts.size());

  const bool ends_beat = lead > 0 && counts[2] > 0;
  const auto finish = [&](LoneSites &sites)
  {
    if (ends_beat)
      sites.advance(consecutive(0, sites.size()), lead, 0, substeps);
    outcome.add(sites);
    sites.write_back(setup.membrane, voltage);
  };
  mpi::collectively(comm, [&] { std::for_each(regions.begin(), regions.end(), finish); });
  outcome.combine(comm);

  const Console &console = setup.console;
  console.say("The cells were paced ", outcome.rounds + 1, " times, every ",
              format_number(period, 6), " ms with ", format_number(amplitude, 4), " µA/cm² for ",
              format_number(duration, 4), " ms. They start at ", outcome.voltages(), ".",
              outcome.change == 0 ? ""
                                  : " Their states still change by up to " +
                                        percentage(outcome.change) + "% from beat to beat.");
  if (ends_beat || !can_keep_rhythm)
    console.warn("The run's first pulse comes ", format_number(period + pulse.start, 6),
                 " ms after the last of 'Membrane/Initial state = paced', and not after ",
                 format_number(period, 6), ". Let it start earlier to keep the rhythm.");
  if (counts[1] < counts[0])
    console.warn("The last pulse of 'Membrane/Initial state = paced' did not fire ",
                 counts[1] == 0 ? "any" : "some",
                 " of the sites. Unless they are meant to fail, raise "
                 "'Membrane/Pacing/Amplitude' or 'Period'.");
}
} // namespace emi
