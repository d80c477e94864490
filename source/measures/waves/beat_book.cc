#include "measures/waves/beat_book.h"

namespace emi
{
BeatBook::BeatBook(std::vector<unsigned> cells, std::unique_ptr<Shelf> shelf)
    : cell_of(std::move(cells)),
      finder(cell_of.size()),
      table({"activation", "apd90", "upstroke"}, cell_of.size(), std::move(shelf))
{
}

void BeatBook::add(const Step &step, const double *voltage, const Selection &signals)
{
  finder.add(step, voltage, signals);
  waiting.insert(waiting.end(), finder.finished.begin(), finder.finished.end());
}

// A part of a membrane that passes the threshold while its cell does not fire is in no wave.
void BeatBook::file(const WaveTracker &tracker, const Beat &beat)
{
  const unsigned cell = cell_of[beat.signal];
  Columns *columns = table.held(tracker.wave_near(cell, beat.activation));
  if (columns == nullptr)
    return;
  const auto distance = [&](const double time)
  { return std::abs(time - tracker.last_activation(cell)); };
  double &filed = (*columns)[activation][beat.signal];
  if (!std::isnan(filed) && (tracker.wave_near(cell, beat.activation) != tracker.last_wave(cell) ||
                             distance(filed) < distance(beat.activation)))
    return;
  filed = beat.activation;
  (*columns)[apd90][beat.signal] = beat.apd90;
  (*columns)[upstroke][beat.signal] = beat.upstroke;
}

void BeatBook::file(const WaveTracker &tracker)
{
  table.extend(tracker.n_waves());
  for (const Beat &beat : waiting)
    file(tracker, beat);
  waiting.clear();
}

void BeatBook::file_open_beats(const WaveTracker &tracker)
{
  waiting = finder.open_beats();
  file(tracker);
}

void BeatBook::shelve(MPI_Comm comm, const WaveTracker &tracker, std::vector<int> is_open)
{
  for (const Beat &beat : finder.open_beats())
    is_open[tracker.wave_near(cell_of[beat.signal], beat.activation)] = 1;
  table.shelve(comm, std::move(is_open));
}

void BeatBook::serialize(Archive &archive, const std::string &name, const Exchange &exchange)
{
  finder.serialize(exchange);
  table.serialize(archive, name, exchange);
}

const std::vector<Beat> &BeatBook::load_with_history(const Exchange &exchange,
                                                     const std::size_t n_beats)
{
  waiting = finder.load_with_history(exchange, n_beats);
  std::stable_sort(waiting.begin(), waiting.end(),
                   [](const Beat &a, const Beat &b) { return a.activation > b.activation; });
  return waiting;
}

void BeatBook::file_history(const WaveTracker &tracker, const double time)
{
  table.extend(tracker.n_waves());
  // They are in descending order. One that has no wave yet waits until its end.
  std::vector<Beat> early;
  for (; !waiting.empty() && waiting.back().activation < time; waiting.pop_back())
    if (const Beat &beat = waiting.back();
        tracker.last_activation(cell_of[beat.signal]) < beat.activation &&
        beat.activation + beat.apd90 > time)
      early.push_back(beat);
    else
      file(tracker, beat);
  waiting.insert(waiting.end(), early.rbegin(), early.rend());
}
} // namespace emi
