#pragma once

#include "measures/beat_detector.h"

namespace emi
{
/// In m/s, from µm and ms. NaN where places fire together, and only rounding sets them apart.
double velocity_of(double distance, double time);

/**
 * Fits a plane wave to the activation times of the membrane nodes, and sets the velocity in the
 * summary. The first and the last fifth of the time span stay out, since the stimulus and the far
 * boundary distort them. Collective.
 */
void fit_velocity(const RunView &run, const std::vector<double> &activation, std::size_t beat,
                  Summary &summary);
} // namespace emi
