#include "simulation/pacing_protocol.h"

#include "base/text.h"
#include "parameters/parameter_meanings.h"

#include <algorithm>
#include <numeric>

namespace emi
{
namespace
{
/// When a stimulus is on, in ms. It is read from the entries, which a plugin's PulseTrain has too.
struct Timing
{
  Timing(const Stimulus &stimulus, std::map<std::string, double> numbers)
      : acts(stimulus.kind() == Stimulus::Kind::membrane_current), period(stimulus.period())
  {
    numbers.emplace("Duration", Box::far);
    start = numbers["Start"];
    duration = numbers["Duration"];
    if (numbers["Count"] <= 1 && numbers["S2 interval"] > 0)
      until_premature = numbers["S2 interval"];
  }

  bool acts;
  double period;
  double start;
  double duration;
  double until_premature = Box::far;
};

std::vector<Timing> timings_of(const Setup &setup)
{
  const std::string section = "Stimuli/";
  std::map<std::string, std::map<std::string, double>> numbers;
  for (const ParameterMeanings::Value &value :
       ParameterMeanings::of(setup.parameters.subsection("Stimuli")))
  {
    const std::string path = value.name.substr(section.size());
    const std::size_t slash = path.rfind('/');
    numbers[path.substr(0, slash)][path.substr(slash + 1)] = to_number(value.meaning).value_or(0);
  }
  std::vector<Timing> timings;
  for (const Stimuli::Item &item : setup.stimuli.items())
    timings.emplace_back(*item.stimulus, numbers[item.name]);
  return timings;
}

/// Repeats what another stimulus does in the first @p length ms of a period.
class Repeated final : public Stimulus
{
public:
  Repeated(const Stimulus &original, const double start, const double interval, const double length)
      : original(original), start(start), interval(interval), length(length)
  {
  }

  Kind kind() const override { return original.kind(); }
  bool is_smooth() const override { return original.is_smooth(); }
  double on_single_cell(const Place &place) const override
  {
    const Field *factor = original.varying_factor();
    return original.on_single_cell(place) * (factor != nullptr ? factor->at(place, start) : 1);
  }

  std::optional<double> pattern(const Place &place, const Point &normal) const override
  {
    return original.pattern(place, normal);
  }

  double waveform(const double time, const double step) const override
  {
    const std::optional<double> shift = shift_for(time + rounding * step);
    return shift ? original.waveform(time + *shift, step) : 0;
  }

  double mean_waveform(const double time, const double step) const override
  {
    const std::optional<double> shift = shift_for(time + (1 - rounding) * step);
    return shift ? original.mean_waveform(time + *shift, step) : 0;
  }

private:
  static constexpr double rounding = 1e-6;

  /// What takes a time into the first period; nothing if it lands behind the part that repeats.
  std::optional<double> shift_for(const double time) const
  {
    const double shift = -interval * std::floor((time - start) / interval);
    return time + shift - start < length ? std::optional(shift) : std::nullopt;
  }

  const Stimulus &original;
  double start;
  double interval;
  double length;
};
} // namespace

RepeatedPulse first_repeated_pulse(const Setup &setup, MPI_Comm comm)
{
  const std::vector<Timing> timings = timings_of(setup);
  const auto rank_of = [](const Timing &timing)
  { return std::tuple(timing.period == 0, timing.duration == Box::far, timing.start); };
  const auto first =
      std::min_element(timings.begin(), timings.end(),
                       [&](const Timing &a, const Timing &b) { return rank_of(a) < rank_of(b); });
  if (first == timings.end())
    return {};
  RepeatedPulse pulse{first->start, first->period};
  const std::size_t number = first - timings.begin();
  const Stimulus &stimulus = *setup.stimuli.items()[number].stimulus;
  if (!first->acts || first->duration >= first->period || stimulus.varying_factor() != nullptr)
    return pulse;
  const double level = stimulus.waveform(first->start + first->duration / 2, setup.time.tick);
  for (const auto &[node, value] : setup.stimuli.pattern_on_membrane(number))
    pulse.amplitude = std::max(pulse.amplitude, level * value);
  pulse.amplitude = mpi::max(comm, pulse.amplitude);
  pulse.duration = pulse.amplitude > 0 ? first->duration : 0;
  return pulse;
}

PacingProtocol::PacingProtocol(const Setup &setup, const SingleCellSettings &settings)
{
  const double tick = setup.time.tick;
  const std::vector<Timing> timings = timings_of(setup);
  const auto repeats = [&](const Timing &timing) { return timing.acts && timing.period >= tick; };
  const auto first = std::min_element(timings.begin(), timings.end(),
                                      [&](const Timing &a, const Timing &b)
                                      {
                                        return std::tuple(!repeats(a), a.start, -a.period) <
                                               std::tuple(!repeats(b), b.start, -b.period);
                                      });
  if (first == timings.end() || !repeats(*first))
    settings.parameters.refuse("Pacing beats", "needs a membrane current with a 'Period'");

  const double end_of_period = first->start + first->period;
  double earliest_pulse = first->start;
  std::vector<Stimuli::Item> items;
  for (const Timing &timing : timings)
  {
    const Stimuli::Item &item = setup.stimuli.items()[items.size()];
    const bool is_s1 = repeats(timing) && timing.start < end_of_period;
    const bool lasts = timing.start == 0 && timing.duration >= end_of_period;
    if (is_s1)
    {
      constexpr double most_periods = 16;
      cycle = std::lcm<std::uint64_t>(cycle, std::llround(timing.period / tick));
      if (setup.time.time_at(cycle) > most_periods * std::max(timing.period, first->period))
        settings.parameters.refuse("Pacing beats", "needs stimuli that repeat together, but the "
                                                   "'Period' of '" +
                                                       item.name + "' does not fit the others");
    }
    else if (timing.acts && !lasts)
      earliest_pulse = std::min(earliest_pulse, timing.start);
    items.push_back(
        {item.name, std::make_unique<Repeated>(*item.stimulus, timing.start,
                                               is_s1 ? timing.period : first->period,
                                               is_s1 || lasts ? timing.until_premature : 0)});
  }
  stimuli.emplace(std::move(items));
  const double n_skipped = std::floor(earliest_pulse / setup.time.time_at(cycle) + 1e-9);
  // The recorded run has no pulse before the first, so it must not begin within the last paced one,
  // or before the upstroke that follows.
  constexpr double latest_upstroke = 10; // ms
  const bool splits_a_beat =
      std::fmod(first->start, first->period) + first->duration + latest_upstroke > first->period &&
      std::fmod(first->start, first->period) > latest_upstroke;
  const double begin = splits_a_beat ? std::floor(earliest_pulse / tick + 1e-6)
                                     : n_skipped * static_cast<double>(cycle);
  first_tick = static_cast<std::uint64_t>(std::min(begin, static_cast<double>(setup.time.n_ticks)));
}
} // namespace emi
