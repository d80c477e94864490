#pragma once

#include "measures/rhythm/afterdepolarisations.h"
#include "measures/rhythm/cores.h"
#include "measures/rhythm/rhythm.h"
#include "measures/rhythm/safety_factors.h"
#include "measures/waves/beat_book.h"
#include "measures/waves/capacitive_push.h"

namespace emi
{
/// Follows a run step by step, and keeps what each wave did in each cell. All is collective.
class WaveRecorder
{
public:
  /// The columns of cell_facts(). NaN stands for none, or for no.
  enum Fact
  {
    onset,    ///< When the cell fired. For a fibre, that is when its first node did.
    interval, ///< Since it had fired before.
    diastole, ///< Since that beat had repolarised.
    is_stimulated,
    afterdepolarisations,
    safety_factor,
    reached ///< When a cell that touches it first fired; Box::far if it fired with any of those.
  };

  /// @p run must outlive this object. What happens within @p together ms counts as at once.
  WaveRecorder(const RunView &run, double together, std::unique_ptr<Shelf> for_beats,
               std::unique_ptr<Shelf> for_facts);

  /// A book for the membrane nodes of @p part, which is the run or a detail of it.
  BeatBook book_for_nodes(const RunView &part, std::unique_ptr<Shelf> shelf) const;

  /// From now on it files the beats of @p book too. The caller gives that its voltages.
  void attend(BeatBook &book) { books.push_back(&book); }

  /// Takes a tick of the windows. See Output::record_tick().
  void record_tick(const std::vector<double> &cell_voltages);

  /// Takes the step that the run has just made. Returns how many cells have fired in it, and how
  /// many have recovered.
  std::array<double, 2> record(const std::vector<double> &cell_voltages);

  /// Files all that has happened so far. Call it before any book is saved.
  void catch_up();

  /// @p n_old_beats is set for a checkpoint of release 1.1.0 or earlier, which has beats but no
  /// waves. The attended books must then have loaded their history.
  void serialize(Archive &archive, std::optional<std::size_t> n_old_beats);

  /// Files the beats that are still open. Only the members below may follow.
  void finish();

  Columns cell_beats(const unsigned wave) const { return of_cells.read(wave); }
  Columns cell_facts(const unsigned wave) const { return facts.read(wave); }

  const CellGraph graph;
  const double together;
  PulseLog pulses;
  WaveTracker tracker;
  RecentBeats recent;
  CoreFinder cores;
  CapacitivePushes capacitive;

private:
  /// Where the mean of a cell would hide a spike that runs along it, its highest v is followed.
  const BeatDetector &find_onsets(const std::vector<double> &cell_voltages, const Selection &cells);

  /// Sets #flows for some @p cells, from all @p junctions that touch them.
  void find_flows(const Selection &cells, const Selection &junctions);

  void follow_cells(const std::vector<double> &cell_voltages, const Selection &cells,
                    const Selection &junctions);
  void note_events(const std::vector<double> &cell_voltages, const Selection &cells);
  void note_reached_cells(const CellEvent &event);
  void file_activation(const CellEvent &event);
  void file_findings();
  void assign_events();
  void shelve();
  void replay(const std::vector<Beat> &history);

  const RunView &run;
  std::vector<double> capacitances;
  BeatBook of_cells;
  std::optional<BeatDetector> of_peaks; ///< Only if the tissue has a fibre.
  SafetyFactors safety;
  Afterdepolarisations humps;
  WaveTable facts;
  std::vector<BeatBook *> books{&of_cells};

  std::vector<CellEvent> events;  ///< That have no wave yet.
  std::vector<double> onsets;     ///< Each cell's latest.
  bool has_events = false;        ///< On any rank.
  std::array<double, 2> counts{}; ///< Of the present step, for record().
  unsigned n_waves_when_shelved = 0;

  // Scratch.
  std::vector<double> currents;
  JunctionFlows flows;
  std::vector<double> pushes;
  std::vector<double> peaks;
  std::vector<double> with_ghosts;
};

/// Whether a cell is so long that a wave can run along it.
inline bool is_fibre(const CellOutline &cell)
{
  constexpr double longest_myocyte = 1000; // µm
  return cell.body.diameter() > longest_myocyte;
}
} // namespace emi
