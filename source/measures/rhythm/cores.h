#pragma once

#include "measures/waves/wave_tracker.h"

namespace emi
{
/**
 * Follows the cores of spirals. A cell's phase runs once round the circle while it is excited, and
 * a core is a point around which the phase makes a full turn.
 *
 * The phases are averaged on a grid that is a little coarser than the cells. In thick tissue a core
 * is a line, which is known by its middle. The edge of a block looks like a core for a while, so
 * only those count that last for a beat, while a wave re-enters. All members are collective.
 */
class CoreFinder
{
public:
  /// Where a core was at one time. Cores are numbered from 1.
  struct Sighting
  {
    double time;
    unsigned core;
    Point position;
  };

  explicit CoreFinder(const RunView &run);

  /// A cell of this rank has recovered that long after it fired. This one is not collective.
  void note_duration(const unsigned cell, const double duration) { durations[cell] = duration; }

  /// Looks for cores, if a look is due. @p tracker must have had all activations up to @p time.
  void look(const WaveTracker &tracker, double time);

  /// Hands out the sightings, in the order of time, before which none can come any more.
  std::vector<Sighting> take_sightings(bool is_at_end);

  unsigned n_cores() const { return n_confirmed; }

  void serialize(Archive &archive);

private:
  struct Track
  {
    std::vector<Sighting> path; ///< What has not been handed out, and the last place at least.
    double start;
    unsigned core = 0; ///< Until it counts.
  };

  /// The points around which the phase turns, in units of the grid's spacing.
  std::vector<Point> find_singularities(const WaveTracker &tracker, double time, double turn) const;

  void follow(const std::vector<Point> &places, double time, double turn);
  void confirm(const WaveTracker &tracker, double time, double turn);

  MPI_Comm comm;
  Point origin; ///< The middle of the grid's first box.
  Point spacing;
  std::array<unsigned, 3> size{1, 1, 1};
  std::vector<unsigned> box_of; ///< For each cell.

  std::vector<double> durations; ///< Of each cell's last beat.
  double next_look = 0;
  unsigned n_confirmed = 0;
  std::vector<Track> tracks;   ///< With positions in units of the spacing.
  std::vector<Sighting> ready; ///< Of cores that count.
};
} // namespace emi
