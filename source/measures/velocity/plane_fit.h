#pragma once

#include "measures/measure.h"

namespace emi
{
/// A direction in which the cells of a wave extend.
struct Extension
{
  Point direction;
  double n_cells; ///< About this many lie in a row.
};

/**
 * The principal directions of the cells that have an onset, without those in which they are too
 * few for a wave to run. Across a thin sheet, the differences in time tell of its irregularities,
 * and not of the wave. Collective.
 */
std::vector<Extension> extensions_of(const RunView &run, const std::vector<double> &onsets);

/**
 * A plane wave that is fitted to the activation times of the membrane nodes. The first and the last
 * fifth of the time span stay out, since the stimulus and the far boundary distort them.
 */
struct PlaneFit
{
  /// Collective.
  PlaneFit(const RunView &run, const std::vector<double> &activation,
           const std::vector<Extension> &extensions);

  double first = NAN; ///< The earliest activation.
  double last = NAN;
  Measure velocity{NAN, "no cell fired"}; ///< Unknown unless the wave is plane.
  Point direction{NAN, NAN, NAN};
  double explained = NAN; ///< The share of the times' variance.
};
} // namespace emi
