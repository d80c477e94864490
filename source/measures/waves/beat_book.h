#pragma once

#include "measures/waves/wave_table.h"
#include "measures/waves/wave_tracker.h"

namespace emi
{
/// Finds the beats of some voltages, each of which belongs to a cell, and files them by wave.
class BeatBook
{
public:
  enum Column
  {
    activation,
    apd90,
    upstroke
  };

  /// @p cell_of has the cell of each voltage, as an index of RunView::cells().
  BeatBook(std::vector<unsigned> cell_of, std::unique_ptr<Shelf> shelf);

  void add(const Step &step, const double *voltage, const Selection &signals);

  /// What the last add() has found.
  const BeatDetector &detector() const { return finder; }

  /// Files the finished beats. @p tracker must have had all activations up to the last add().
  void file(const WaveTracker &tracker);

  /// The same for the open ones, at the end of a run.
  void file_open_beats(const WaveTracker &tracker);

  /// See WaveTable. It keeps the waves of its open beats too.
  void shelve(MPI_Comm comm, const WaveTracker &tracker, std::vector<int> is_open);
  Columns read(const unsigned wave) const { return table.read(wave); }

  /// The names start with @p name. All finished beats must have been filed.
  void serialize(Archive &archive, const std::string &name, const Exchange &exchange);

  /// See BeatDetector::load_with_history(). The beats are then filed as their times come.
  const std::vector<Beat> &load_with_history(const Exchange &exchange, std::size_t n_beats);

  /// Files those of them that had started before @p time, and whose cells have fired by now.
  void file_history(const WaveTracker &tracker, double time);

private:
  void file(const WaveTracker &tracker, const Beat &beat);

  std::vector<unsigned> cell_of;
  BeatDetector finder;
  std::vector<Beat> waiting;
  WaveTable table;
};
} // namespace emi
