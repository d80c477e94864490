#include "measures/waves/wave_tracker.h"

#include "base/assertions.h"

#include <utility>

namespace emi
{
namespace
{
/// The bits that a double holds.
constexpr unsigned n_remembered = 52;

/// In ms. A wave can take this long to cross cells that conduct, but do not fire.
constexpr double longest_passive_delay = 50;
} // namespace

WaveTracker::WaveTracker(const CellGraph &graph, const PulseLog &pulses, const double together)
    : graph(graph),
      pulses(pulses),
      together(together),
      activated(graph.size(), -Box::far),
      recovered(activated),
      waves(graph.size(), 0.),
      in_batch(graph.size(), no_index),
      activated_before(graph.n_own(), -Box::far),
      waves_before(graph.n_own(), 0.),
      newest_waves(waves_before),
      earlier_waves(waves_before)
{
}

// A short spike can be over before the next cell has reached its threshold.
bool WaveTracker::can_excite(const unsigned cell, const double time) const
{
  return time - recovered[cell] <= std::min(together, recovered[cell] - activated[cell]);
}

WaveTracker::Cause WaveTracker::find_cause(std::vector<CellEvent> &events, const unsigned k) const
{
  CellEvent &event = events[k];
  Cause cause{k, in_batch[event.cell]};
  double latest = -Box::far;
  graph.for_each_coupled(event.cell,
                         [&](const unsigned other)
                         {
                           if (can_excite(other, event.time))
                             latest = std::max(latest, activated[other]);
                         });
  if (latest < event.time - together)
    if (const unsigned p = pulses.cause_of(event.cell, event.time);
        p != no_index && (pulses.pulses()[p].onset > latest || pulses.pulses()[p].end > event.time))
    {
      cause.pulse = pulses.pulses()[p].leader;
      return cause;
    }

  // The latest neighbours lie beside the cell on the front, and the earliest lies behind it.
  unsigned source = no_index;
  graph.for_each_coupled(event.cell,
                         [&](const unsigned other)
                         {
                           if (can_excite(other, event.time) &&
                               activated[other] >= latest - together &&
                               (source == no_index || activated[other] < activated[source]))
                             source = other;
                         });
  if (source == no_index)
    return cause;
  event.delay = event.time - activated[source];
  cause.source = in_batch[source];
  cause.wave = cause.source == no_index ? last_wave(source) : 0;
  return cause;
}

std::vector<WaveTracker::Cause> WaveTracker::find_causes(std::vector<CellEvent> &events)
{
  std::vector<Cause> causes;
  for (unsigned k = 0; k < events.size(); ++k)
  {
    CellEvent &event = events[k];
    const unsigned cell = event.cell;
    if (!event.is_activation)
    {
      recovered[cell] = std::min(recovered[cell], event.time);
      continue;
    }
    if (cell < graph.n_own())
    {
      causes.push_back(find_cause(events, k));
      event.interval = activated[cell] > -Box::far ? event.time - activated[cell] : NAN;
      activated_before[cell] = activated[cell];
    }
    activated[cell] = event.time;
    recovered[cell] = Box::far;
    in_batch[cell] = k;
  }
  for (const CellEvent &event : events)
    in_batch[event.cell] = no_index;
  return causes;
}

bool WaveTracker::has_had(const unsigned cell, const unsigned number) const
{
  const auto newest = static_cast<unsigned>(newest_waves[cell]);
  return number <= newest &&
         (newest - number >= n_remembered ||
          (static_cast<std::uint64_t>(earlier_waves[cell]) >> (newest - number) & 1) != 0);
}

bool WaveTracker::is_under_way(const unsigned number, const double time) const
{
  return wave(number).last >= time - longest_passive_delay;
}

unsigned WaveTracker::existing_wave(const CellEvent &event, const Cause &cause) const
{
  const auto if_new = [&](const unsigned number)
  { return number != 0 && !has_had(event.cell, number) ? number : 0; };
  if (cause.wave != 0)
    return if_new(cause.wave) != 0 ? cause.wave : if_new(wave(cause.wave).next);
  if (cause.pulse != no_index)
    return wave_of_pulse.count(cause.pulse) != 0 ? if_new(wave_of_pulse.at(cause.pulse)) : 0;
  // In long tissue several waves are under way, and the oldest that the cell has not had is
  // nearest.
  if (event.is_driven)
    for (auto number = static_cast<unsigned>(newest_waves[event.cell]) + 1; number <= n_waves();
         ++number)
      if (is_under_way(number, event.time))
        return number;
  return last_spontaneous != 0 && wave(last_spontaneous).first >= event.time - together
             ? if_new(last_spontaneous)
             : 0;
}

void WaveTracker::set_wave(CellEvent &event, const unsigned number)
{
  const unsigned cell = event.cell;
  event.wave = number;
  waves_before[cell] = std::exchange(waves[cell], number);
  const auto newest = static_cast<unsigned>(newest_waves[cell]);
  auto bits = static_cast<std::uint64_t>(earlier_waves[cell]);
  bits = number > newest ? bits << std::min(number - newest, n_remembered) | 1
                         : bits | std::uint64_t{1} << (newest - number);
  earlier_waves[cell] = static_cast<double>(bits % (std::uint64_t{1} << n_remembered));
  newest_waves[cell] = std::max(newest, number);
}

WaveTracker::Request WaveTracker::spread(std::vector<CellEvent> &events,
                                         std::vector<Cause> &waiting,
                                         std::vector<CellEvent> &settled)
{
  Request earliest;
  std::vector<Cause> left;
  for (Cause &cause : waiting)
  {
    CellEvent &event = events[cause.event];
    if (cause.source != no_index)
      cause.wave = events[cause.source].wave;
    const bool is_ready = (cause.source == no_index || cause.wave != 0) &&
                          (cause.earlier == no_index || events[cause.earlier].wave != 0);
    if (const unsigned number = is_ready ? existing_wave(event, cause) : 0; number != 0)
    {
      set_wave(event, number);
      settled.push_back(event);
      continue;
    }
    left.push_back(cause);
    if (is_ready && earliest.time == Box::far)
      earliest = {event.time, graph.number(event.cell), cause.wave, cause.pulse};
  }
  waiting.swap(left);
  return earliest;
}

void WaveTracker::start_wave(const Request &request)
{
  const unsigned number = n_waves() + 1;
  Wave::Origin origin = Wave::Origin::spontaneous;
  if (request.after != 0)
  {
    origin = Wave::Origin::re_entry;
    list[request.after - 1].next = number;
  }
  else if (request.pulse != no_index)
  {
    origin = Wave::Origin::stimulus;
    wave_of_pulse[request.pulse] = number;
  }
  else
    last_spontaneous = number;
  list.push_back({origin, request.time, request.time, request.pulse});
}

std::vector<CellEvent> WaveTracker::assign(std::vector<CellEvent> events)
{
  MPI_Comm comm = graph.communicator();
  for (const CellEvent &event : graph.tell_ghosts(events))
    events.push_back(event);
  const auto is_before = [&](const CellEvent &a, const CellEvent &b)
  {
    return std::tuple(a.time, graph.number(a.cell), !a.is_activation) <
           std::tuple(b.time, graph.number(b.cell), !b.is_activation);
  };
  std::sort(events.begin(), events.end(), is_before);

  for (std::vector<Cause> waiting = find_causes(events);;)
  {
    std::vector<CellEvent> settled;
    const Request own = spread(events, waiting, settled);
    const std::vector<CellEvent> told = graph.tell_ghosts(settled);
    for (const CellEvent &event : told)
    {
      *std::lower_bound(events.begin(), events.end(), event, is_before) = event;
      waves[event.cell] = event.wave;
    }
    if (mpi::any(comm, !told.empty()))
      continue;
    const std::vector<Request> requests = mpi::all_gather<Request>(comm, {own});
    const Request first =
        *std::min_element(requests.begin(), requests.end(),
                          [](const Request &a, const Request &b)
                          { return std::tie(a.time, a.cell) < std::tie(b.time, b.cell); });
    if (first.time == Box::far)
    {
      Assert(waiting.empty(), ExcMessage("Every cause is earlier than its effect."));
      break;
    }
    start_wave(first);
  }

  events.erase(std::remove_if(events.begin(), events.end(),
                              [](const CellEvent &event) { return !event.is_activation; }),
               events.end());
  note_last_activations(events);
  return events;
}

void WaveTracker::note_last_activations(const std::vector<CellEvent> &activations)
{
  int oldest = static_cast<int>(n_waves()) + 1;
  for (const CellEvent &event : activations)
    oldest = std::min(oldest, static_cast<int>(event.wave));
  oldest = mpi::min(graph.communicator(), oldest);
  std::vector<double> latest(n_waves() + 1 - oldest, -Box::far);
  for (const CellEvent &event : activations)
    latest[event.wave - oldest] = event.time;
  mpi::reduce(graph.communicator(), MPI_MAX, latest.data(), latest.size());
  for (std::size_t k = 0; k < latest.size(); ++k)
    list[oldest - 1 + k].last = std::max(list[oldest - 1 + k].last, latest[k]);
}

unsigned WaveTracker::wave_near(const unsigned cell, const double time) const
{
  if (time - activated_before[cell] < activated[cell] - time)
    return static_cast<unsigned>(waves_before[cell]);
  return time <= recovered[cell] ? last_wave(cell) : 0;
}

unsigned WaveTracker::wave_before(const unsigned cell, const double time) const
{
  return static_cast<unsigned>((time >= activated[cell] ? waves : waves_before)[cell]);
}

std::vector<int> WaveTracker::open_waves(const double time) const
{
  std::vector<int> is_open(n_waves() + 1, 0);
  is_open.back() = 1;
  for (unsigned number = 1; number < n_waves(); ++number)
    is_open[number] = is_under_way(number, time) ? 1 : 0;
  for (unsigned cell = 0; cell < graph.n_own(); ++cell)
    if (can_excite(cell, time))
      is_open[last_wave(cell)] = is_open[wave(last_wave(cell)).next] = 1;
  for (const unsigned p : pulses.recent())
    if (const auto found = wave_of_pulse.find(pulses.pulses()[p].leader);
        found != wave_of_pulse.end())
      is_open[found->second] = 1;
  if (last_spontaneous != 0 && wave(last_spontaneous).first >= time - together)
    is_open[last_spontaneous] = 1;
  return is_open;
}

void WaveTracker::serialize(Archive &archive)
{
  std::vector<double> packed;
  for (const Wave &each : list)
    packed.insert(packed.end(), {static_cast<double>(each.origin), each.first, each.last,
                                 static_cast<double>(each.pulse), static_cast<double>(each.next)});
  archive.global("waves/list", packed);
  for (const auto &[name, values] : {std::pair("activated", &activated),
                                     {"recovered", &recovered},
                                     {"wave", &waves},
                                     {"activated_before", &activated_before},
                                     {"wave_before", &waves_before},
                                     {"newest_wave", &newest_waves},
                                     {"earlier_waves", &earlier_waves}})
  {
    std::vector<double> own(values->begin(), values->begin() + graph.n_own());
    archive.at_cells(std::string("waves/") + name, own);
    std::copy(own.begin(), own.end(), values->begin());
  }
  if (!archive.is_loading())
    return;

  for (std::vector<double> *values : {&activated, &recovered, &waves})
    graph.fill_ghosts(*values);
  for (std::size_t k = 0; k + 5 <= packed.size(); k += 5)
  {
    const Wave &each = list.emplace_back(Wave{static_cast<Wave::Origin>(packed[k]), packed[k + 1],
                                              packed[k + 2], static_cast<unsigned>(packed[k + 3]),
                                              static_cast<unsigned>(packed[k + 4])});
    if (each.origin == Wave::Origin::stimulus)
      wave_of_pulse[each.pulse] = n_waves();
    if (each.origin == Wave::Origin::spontaneous)
      last_spontaneous = n_waves();
  }
}
} // namespace emi
