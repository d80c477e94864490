#pragma once

#include "measures/beat_detector.h"

namespace emi
{
/// What the junctions of each cell carry at one time, in µA. Neither is negative.
struct JunctionFlows
{
  std::vector<double> in;
  std::vector<double> out;
};

/**
 * The safety factor of conduction of Shaw and Rudy (1997), Circ. Res. 81, 727: the charge that a
 * cell gives to its own capacitance and to its neighbours, over the charge that it gets from them.
 *
 * The charges count from the foot of the upstroke until the cell has given away as much as it got.
 * A cell with no one to give it to, as at an end or in a collision, stops counting after its peak.
 */
class SafetyFactors
{
public:
  /// In µF, for each cell.
  explicit SafetyFactors(std::vector<double> capacitances);

  struct Result
  {
    unsigned cell;
    double time;
    double value;
  };

  /// Takes the voltages of some @p cells at the end of their step, which @p beats has seen too.
  void add(const Step &step, const double *voltage, const JunctionFlows &flows,
           const BeatDetector &beats, const Selection &cells);

  /// For a cell that has just fired: whether its neighbours have brought it towards its threshold.
  bool is_driven(unsigned cell) const;

  /// Likewise: whether another @p charge would have done so, and is more than what they brought.
  bool is_outweighed(unsigned cell, double charge) const;

  /// The caller empties it.
  std::vector<Result> found;

  void serialize(const Exchange &exchange);

private:
  std::vector<double> capacitances;
  std::vector<double> previous;
  std::vector<double> foot;
  std::vector<double> charge_in;
  std::vector<double> charge_out;
  /// The most that it has kept of that. Beside cells that cannot fire, it may have passed all on by
  /// the time that it does.
  std::vector<double> largest_gain;
  std::vector<double> is_firing;
};
} // namespace emi
