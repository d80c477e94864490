#include "measures/waves/wave_recorder.h"

#include <utility>

namespace emi
{
namespace
{
/// Events are given to their waves only this often, since that takes several rounds of messages.
constexpr std::uint64_t steps_per_batch = 8;

/// A hump after a beat is filed with that beat's wave, unless this many newer ones have started.
constexpr unsigned most_newer_waves = 4;
} // namespace

WaveRecorder::WaveRecorder(const RunView &run, const double together,
                           std::unique_ptr<Shelf> for_beats, std::unique_ptr<Shelf> for_facts)
    : graph(run),
      together(together),
      pulses(run),
      tracker(graph, pulses, together),
      recent(graph.n_own()),
      cores(run),
      run(run),
      capacitances(run.cell_capacitances()),
      of_cells(consecutive(0, graph.n_own()), std::move(for_beats)),
      safety(capacitances),
      humps(graph.n_own()),
      facts({"onset", "interval", "diastole", "is_stimulated", "afterdepolarisations",
             "safety_factor", "reached"},
            graph.n_own(), std::move(for_facts)),
      onsets(graph.n_own(), NAN),
      pushes(graph.n_own())
{
  if (mpi::any(run.communicator(), std::any_of(run.cells().begin(), run.cells().end(), is_fibre)))
    of_peaks.emplace(graph.n_own());
}

BeatBook WaveRecorder::book_for_nodes(const RunView &part, std::unique_ptr<Shelf> shelf) const
{
  std::unordered_map<std::int64_t, const CellOutline *> of_part;
  if (&part != &run)
    for (const CellOutline &cell : part.cells())
      of_part[cell.number] = &cell;
  std::vector<unsigned> cell_of(part.membrane_nodes().size());
  for (unsigned c = 0; c < graph.n_own(); ++c)
    if (&part == &run || of_part.count(graph.number(c)) != 0)
    {
      const CellOutline &cell = &part == &run ? run.cells()[c] : *of_part[graph.number(c)];
      std::fill(cell_of.begin() + cell.first_node, cell_of.begin() + cell.end_node, c);
    }
  return {std::move(cell_of), std::move(shelf)};
}

const BeatDetector &WaveRecorder::find_onsets(const std::vector<double> &cell_voltages,
                                              const Selection &cells)
{
  if (!of_peaks)
    return of_cells.detector();
  peaks.resize(cell_voltages.size());
  cells.for_each(
      [&](const unsigned c)
      {
        peaks[c] = cell_voltages[c];
        if (const CellOutline &cell = run.cells()[c]; is_fibre(cell))
          for (unsigned i = cell.first_node; i < cell.end_node; ++i)
            peaks[c] = std::max(peaks[c], run.voltage()[i]);
      });
  of_peaks->add(run.step(), peaks.data(), cells);
  return *of_peaks;
}

void WaveRecorder::find_flows(const Selection &cells, const Selection &junctions)
{
  run.junction_currents(currents);
  for (std::vector<double> *values : {&flows.in, &flows.out})
  {
    values->resize(graph.size());
    cells.for_each([&](const unsigned c) { (*values)[c] = 0; });
    std::fill(values->begin() + graph.n_own(), values->end(), 0.);
  }
  junctions.for_each(
      [&](const unsigned j)
      {
        const auto [a, b] = graph.junctions()[j];
        const double forwards = std::max(currents[j], 0.);
        const double backwards = forwards - currents[j];
        flows.out[a] += forwards;
        flows.in[b] += forwards;
        flows.in[a] += backwards;
        flows.out[b] += backwards;
      });
  graph.add_ghosts(flows.in);
  graph.add_ghosts(flows.out);
}

void WaveRecorder::follow_cells(const std::vector<double> &cell_voltages, const Selection &cells,
                                const Selection &junctions)
{
  const Step &step = run.step();
  of_cells.add(step, cell_voltages.data(), cells);
  for (const Beat &beat : of_cells.detector().finished)
    recent.add_duration(beat.signal, beat.apd90);

  find_flows(cells, junctions);
  safety.add(step, cell_voltages.data(), flows, of_cells.detector(), cells);
  const bool is_any_on = pulses.is_any_on();
  cells.for_each(
      [&](const unsigned c)
      {
        pushes[c] = capacitances[c] == 0 || (is_any_on && pulses.is_on_at(c))
                        ? NAN
                        : step.length * (flows.in[c] - flows.out[c]) / capacitances[c];
      });
  humps.add(step, cell_voltages.data(), pushes.data(), of_cells.detector(), cells);
  note_events(cell_voltages, cells);
}

void WaveRecorder::note_events(const std::vector<double> &cell_voltages, const Selection &cells)
{
  const BeatDetector &detector = find_onsets(cell_voltages, cells);
  std::array<double, 2> found{static_cast<double>(detector.started.size()),
                              static_cast<double>(detector.recovered.size())};
  mpi::reduce(run.communicator(), MPI_SUM, found.data(), found.size());
  if (found[0] > 0)
  {
    with_ghosts.resize(graph.size());
    cells.for_each([&](const unsigned c) { with_ghosts[c] = cell_voltages[c]; });
    graph.fill_ghosts(with_ghosts);
  }
  for (const auto &[cell, time] : detector.started)
    events.push_back({cell, true, safety.is_driven(cell), onsets[cell] = time,
                      safety.is_outweighed(cell, graph.capacitive_charge(cell, with_ghosts))});
  for (const auto &[cell, time] : detector.recovered)
  {
    events.push_back({cell, false, false, time});
    cores.note_duration(cell, time - onsets[cell]);
  }
  has_events = has_events || found[0] + found[1] > 0;
  counts = {counts[0] + found[0], counts[1] + found[1]};
}

void WaveRecorder::record_tick(const std::vector<double> &cell_voltages)
{
  const Step &tick = run.step();
  pulses.observe(tick.time() - tick.length, tick.length);
  const RunView::Stepped windows = run.stepped();
  follow_cells(cell_voltages, windows.cells, windows.junctions);
}

std::array<double, 2> WaveRecorder::record(const std::vector<double> &cell_voltages)
{
  const Step &step = run.step();
  if (step.number > 0 && !step.has_windows)
    pulses.observe(step.time() - step.length, step.length);
  follow_cells(cell_voltages, run.stepped().cells, Selection::all(graph.junctions().size()));

  if (step.number % steps_per_batch == 0)
  {
    const bool is_active = has_events;
    catch_up();
    pulses.expire(step.time());
    if (is_active)
      cores.look(tracker, step.time());
    shelve();
  }
  return std::exchange(counts, {});
}

void WaveRecorder::note_reached_cells(const CellEvent &event)
{
  // Where two waves meet, neither is blocked. Slow ones meet with a longer delay.
  const double collision = std::max(together, 2 * event.delay);
  const auto fires_too = [&](const unsigned cell)
  { return std::abs(tracker.last_activation(cell) - event.time) <= collision; };
  if (Columns *own = facts.held(event.wave))
    graph.for_each_own_neighbour(event.cell,
                                 [&](const unsigned other)
                                 {
                                   double &time = (*own)[reached][other];
                                   time = time == Box::far || fires_too(other)
                                              ? Box::far
                                              : std::fmin(time, event.time);
                                 });
  if (event.cell >= graph.n_own())
    return;
  graph.for_each_neighbour(event.cell,
                           [&](const unsigned other)
                           {
                             if (Columns *theirs = facts.held(tracker.last_wave(other));
                                 theirs != nullptr && fires_too(other))
                               (*theirs)[reached][event.cell] = Box::far;
                           });
}

void WaveRecorder::file_activation(const CellEvent &event)
{
  note_reached_cells(event);
  if (event.cell >= graph.n_own())
    return;

  recent.add_activation(event.cell, event.time);
  Columns *own = facts.held(event.wave);
  if (own == nullptr)
    return;
  (*own)[onset][event.cell] = event.time;
  (*own)[interval][event.cell] = event.interval;
  (*own)[diastole][event.cell] = event.interval - recent.last_duration(event.cell);
  if (const unsigned pulse = tracker.wave(event.wave).pulse;
      pulse != no_index && pulses.has_fired(pulse, event.cell, event.time))
    (*own)[is_stimulated][event.cell] = 1;
  else if (event.is_capacitive)
    capacitive.add(graph.number(event.cell), event.time);
}

void WaveRecorder::file_findings()
{
  for (const auto &[cell, time, value] : safety.found)
    if (Columns *columns = facts.held(tracker.wave_before(cell, time));
        columns != nullptr && std::isnan((*columns)[is_stimulated][cell]))
      (*columns)[safety_factor][cell] = value;
  safety.found.clear();

  for (const auto &[cell, time] : humps.found)
  {
    const unsigned wave = tracker.wave_before(cell, time);
    if (Columns *columns =
            facts.held(wave + most_newer_waves > tracker.n_waves() ? wave : tracker.n_waves()))
    {
      double &count = (*columns)[afterdepolarisations][cell];
      count = std::isnan(count) ? 1 : count + 1;
    }
  }
  humps.found.clear();
}

void WaveRecorder::assign_events()
{
  const std::vector<CellEvent> activations = tracker.assign(std::move(events));
  events.clear();
  facts.extend(tracker.n_waves());
  for (const CellEvent &event : activations)
    file_activation(event);
}

void WaveRecorder::catch_up()
{
  if (std::exchange(has_events, false))
    assign_events();
  file_findings();
  for (BeatBook *book : books)
    book->file(tracker);
}

void WaveRecorder::shelve()
{
  if (std::exchange(n_waves_when_shelved, tracker.n_waves()) == tracker.n_waves())
    return;
  std::vector<int> is_open = tracker.open_waves(run.step().time());
  for (BeatBook *book : books)
    book->shelve(run.communicator(), tracker, is_open);
  for (unsigned cell = 0; cell < graph.n_own(); ++cell)
    if (tracker.last_wave(cell) + most_newer_waves > tracker.n_waves())
      is_open[tracker.last_wave(cell)] = 1;
  facts.shelve(run.communicator(), std::move(is_open));
}

void WaveRecorder::finish()
{
  catch_up();
  for (BeatBook *book : books)
    book->file_open_beats(tracker);
}

void WaveRecorder::serialize(Archive &archive, const std::optional<std::size_t> n_old_beats)
{
  const auto at_cells = [&](const std::string &folder) -> Exchange
  {
    return [&archive, folder](const std::string &name, std::vector<double> &values)
    { return archive.at_cells(folder + "/" + name, values); };
  };
  if (n_old_beats)
    return replay(of_cells.load_with_history(at_cells("maps"), *n_old_beats));
  pulses.serialize(archive);
  tracker.serialize(archive);
  recent.serialize(at_cells("rhythm"));
  cores.serialize(archive);
  capacitive.serialize(run.communicator(), archive);
  of_cells.serialize(archive, "beats/cells", at_cells("beats"));
  if (of_peaks)
    of_peaks->serialize(at_cells("peaks"));
  safety.serialize(at_cells("safety"));
  humps.serialize(at_cells("humps"));
  facts.serialize(archive, "facts", at_cells("facts"));
  for (unsigned cell = 0; cell < onsets.size(); ++cell)
    onsets[cell] = tracker.last_activation(cell);
}

// Those checkpoints do not say when a cell recovered, which is shortly before it has repolarised.
void WaveRecorder::replay(const std::vector<Beat> &history)
{
  const Step &step = run.step();
  std::vector<Beat> beats(history.rbegin(), history.rend());
  const std::size_t n_finished = beats.size();
  std::size_t n_noted = 0;
  for (const Beat &beat : of_cells.detector().open_beats())
    beats.push_back(beat);
  std::vector<CellEvent> all;
  for (const Beat &beat : beats)
  {
    all.push_back({beat.signal, true, false, onsets[beat.signal] = beat.activation});
    humps.note_activation(beat.signal, beat.activation);
    if (std::isnan(beat.apd90))
      continue;
    all.push_back({beat.signal, false, false, beat.activation + beat.apd90});
    cores.note_duration(beat.signal, beat.apd90);
  }
  for (unsigned cell = 0; cell < onsets.size(); ++cell)
    if (!std::isnan(onsets[cell]) && !of_cells.detector().is_excited(cell))
      all.push_back({cell, false, false, step.time()});
  std::sort(all.begin(), all.end(),
            [](const CellEvent &a, const CellEvent &b) { return a.time > b.time; });

  const auto n_ticks = static_cast<std::uint64_t>(std::llround(step.time() / step.tick));
  for (std::uint64_t tick = 1; tick <= n_ticks; ++tick)
  {
    const double time = static_cast<double>(tick) * step.tick;
    pulses.observe(time - step.tick, step.tick);
    if (tick % (4 * steps_per_batch) != 0 && tick < n_ticks)
      continue;
    for (; !all.empty() && (all.back().time <= time || tick == n_ticks); all.pop_back())
      events.push_back(all.back());
    if (mpi::any(run.communicator(), !events.empty()))
      assign_events();
    for (; n_noted < n_finished && beats[n_noted].activation <= time; ++n_noted)
      recent.add_duration(beats[n_noted].signal, beats[n_noted].apd90);
    pulses.expire(time);
    for (BeatBook *book : books)
      book->file_history(tracker, tick < n_ticks ? time : Box::far);
  }
  if (of_peaks)
    of_peaks = of_cells.detector();
}
} // namespace emi
