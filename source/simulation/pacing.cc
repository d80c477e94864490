#include "simulation/pacing.h"

#include "base/text.h"
#include "measures/beat_detector.h"
#include "simulation/pacing_protocol.h"

#include <algorithm>
#include <deque>

namespace emi
{
namespace
{
/// In beats. A Wenckebach cycle is seldom longer.
constexpr std::size_t longest_rhythm = 12;

/// Beats whose states differ by less than this share count as alike. The length of a tick alone can
/// keep up a tenth of it.
constexpr double visible_change = 2e-3;

/// The last beats of a cell that is being paced.
class PacedCell
{
public:
  PacedCell(IsolatedPatch &cell, Setup &setup, const PacingProtocol &protocol)
      : cell(cell),
        setup(setup),
        first(protocol.first_tick % protocol.cycle),
        end(first + protocol.cycle),
        beats{{cell.values(), cell.values(), 0, 0}}
  {
    step.tick = setup.time.tick;
  }

  void beat()
  {
    setup.membrane.set_time(setup.time.time_at(first));
    Beat next{{}, std::vector<double>(beats[0].end.size(), 1e-300), 0, 0};
    for (std::uint64_t now = first, number = 0; now < end; ++number)
    {
      const std::uint64_t n_ticks = cell.advance(now, end);
      now += n_ticks;
      step.length = setup.time.time_at(n_ticks);
      step.time_reached = step.time() + step.length;
      detector.add(step, cell.v().data());
      next.n_fired += detector.started.size();
      next.voltage_integral += step.length * cell.v()[0];
      if (number % 16 == 0)
        std::transform(
            next.sizes.begin(), next.sizes.end(), cell.values().begin(), next.sizes.begin(),
            [](const double size, const double value) { return std::max(size, std::abs(value)); });
    }
    next.end = cell.values();
    beats.push_front(std::move(next));
    beats.resize(std::min(beats.size(), longest_rhythm + 1));
    ++n_beats;
  }

  /// The largest change of a state over the last @p n beats, as a share of its size in them.
  double change(const std::size_t n) const
  {
    double largest = 0;
    for (std::size_t s = 0; s < beats[0].end.size(); ++s)
    {
      double size = 0;
      for (std::size_t k = 0; k < n; ++k)
        size = std::max(size, beats[k].sizes[s]);
      largest = std::max(largest, std::abs(beats[0].end[s] - beats[n].end[s]) / size);
    }
    return largest;
  }

  /// After how many beats the state repeats within @p tolerance; zero if it does not.
  std::size_t find_repeat(const double tolerance) const
  {
    // An alternans that dies out also changes little over two beats, but in proportion to its size.
    constexpr double slowest_decay = 1e-3;
    double least_before = Box::far;
    for (std::size_t n = 1; n < beats.size(); least_before = std::min(least_before, change(n++)))
      if (change(n) <= std::min(tolerance, slowest_decay * least_before))
        return n;
    return 0;
  }

  /// The fewest beats after which a rhythm that repeats after @p n looks the same.
  std::size_t shorten(const std::size_t n) const
  {
    std::size_t shortest = 1;
    while (shortest < n && (n % shortest != 0 || change(shortest) > visible_change))
      ++shortest;
    return shortest;
  }

  /// Goes on until the strongest beat of a rhythm of @p n comes next.
  void align(const std::size_t n)
  {
    std::size_t strongest = 0;
    for (std::size_t k = 1; k < n; ++k)
      strongest = beats[k].voltage_integral > beats[strongest].voltage_integral ? k : strongest;
    for (std::size_t k = strongest + 1; k < n; ++k)
      beat();
  }

  std::size_t n_fired(const std::size_t n) const
  {
    std::size_t sum = 0;
    for (std::size_t k = 0; k < n; ++k)
      sum += beats[k].n_fired;
    return sum;
  }

  std::int64_t n_beats = 0;

private:
  struct Beat
  {
    std::vector<double> end;
    std::vector<double> sizes; ///< The largest during the beat, since many states rest near zero.
    double voltage_integral;
    std::size_t n_fired;
  };

  IsolatedPatch &cell;
  Setup &setup;
  std::uint64_t first; ///< The tick at which a beat starts: in phase with the recorded run.
  std::uint64_t end;
  std::deque<Beat> beats; ///< The last one first.
  BeatDetector detector{1};
  Step step;
};
} // namespace

std::uint64_t pace(IsolatedPatch &cell, Setup &setup, const SingleCellSettings &settings,
                   RunSummary &summary)
{
  PacingProtocol protocol(setup, settings);
  cell.use(*protocol.stimuli);
  setup.membrane.timed_parameters.hold(true);
  PacedCell paced(cell, setup, protocol);
  std::size_t repeat = 0;
  while (repeat == 0 && paced.n_beats < settings.pacing_beats)
  {
    paced.beat();
    repeat = paced.find_repeat(settings.tolerance);
  }
  const double change = paced.change(std::max<std::size_t>(repeat, 1));
  const std::size_t rhythm = repeat == 0 ? 0 : paced.shorten(repeat);
  const std::size_t n_fired = paced.n_fired(rhythm);
  paced.align(rhythm);
  setup.membrane.timed_parameters.hold(false);
  cell.use(setup.stimuli);
  setup.membrane.set_time(setup.time.time_at(protocol.first_tick));

  summary.data["pacing"] = {{"beats", paced.n_beats},
                            {"change", change},
                            {"steady", rhythm > 0},
                            {"rhythm_beats", rhythm > 0 ? Json(rhythm) : Json()},
                            {"rhythm_activations", rhythm > 0 ? Json(n_fired) : Json()}};
  const Console &console = setup.console;
  if (rhythm == 0 && paced.n_beats > 1 && paced.change(2) < change / 4)
    console.warn("The cell is not steady after ", paced.n_beats, " beats: they alternate, by ",
                 format_number(change, 2),
                 " of a state's size, and that still changes. Raise "
                 "'Single cell/Pacing beats' to see whether it lasts.");
  else if (rhythm == 0)
    console.warn("The cell is not steady after ", paced.n_beats,
                 " beats: a state still changes by ", format_number(change, 2),
                 " of its size in a beat, and no rhythm of up to ", longest_rhythm,
                 " beats repeats. Raise 'Single cell/Pacing beats'.");
  else if (n_fired == 0)
    console.warn("The cell is steady after ", paced.n_beats,
                 " beats, but the pulses do not make it fire.");
  else if (rhythm == 1)
    console.say("The cell is steady after ", paced.n_beats, " beats.");
  else
    console.say("The cell is steady after ", paced.n_beats, " beats, in a ", rhythm, ":", n_fired,
                " rhythm. The recorded run begins with its strongest beat.");
  if (protocol.first_tick > 0)
    console.say("The recorded run begins at ",
                format_number(setup.time.time_at(protocol.first_tick), 10),
                " ms, so that its first pulse keeps the rhythm.");
  return protocol.first_tick;
}
} // namespace emi
