#pragma once

#include "stepping/gap_junctions.h"
#include "stepping/scheme.h"

namespace emi
{
/// The largest power of two that is at most @p n.
inline std::uint64_t power_of_two_below(const std::uint64_t n)
{
  return std::uint64_t{1} << (63 - __builtin_clzll(n));
}

/// The subsection `Time`, and the matrices K and B of an implicit stage K u_new = B u − h L I.
struct TimeSettings
{
  /// Throws InputError if the scheme does not suit the junctions or an ionic model.
  TimeSettings(const Parameters &root, const GapJunctions &gaps, const Membrane &membrane);

  bool adapts() const { return tolerance > 0; }

  /// The time after that many ticks, in ms.
  double time_at(const std::uint64_t ticks) const { return static_cast<double>(ticks) * tick; }

  /// The value of a stimulus's waveform in a step of one tick, which starts after @p ticks.
  double level(const Stimulus &stimulus, const std::uint64_t ticks) const
  {
    return scheme->level(stimulus, {time_at(ticks), tick});
  }

  /// For the values that vary in time. A step takes one of each, so 0.1 mV allows them 0.5%.
  Outlook outlook(const std::uint64_t now, const std::uint64_t most) const
  {
    return {now, power_of_two_below(std::min(most, longest_ticks)), tick, tolerance / 20};
  }

  /// For sites that are advanced on their own, apart from the run.
  Substeps::Settings lone_substeps() const
  {
    constexpr double usual_tick = 0.02;
    constexpr double usual_tolerance = 0.1;
    return Substeps::Settings::for_run(std::min(tick, usual_tick),
                                       adapts() ? std::min(tolerance, usual_tolerance)
                                                : usual_tolerance);
  }

  double end() const { return time_at(n_ticks); }

  /// K and B for a step of one tick.
  MatrixFactors left() const;
  MatrixFactors right() const;

  double tick; ///< `Time/Step`.
  std::uint64_t n_ticks;
  double tolerance;                ///< In mV; zero for fixed steps.
  std::uint64_t longest_ticks = 1; ///< Of a step; a power of two.
  std::unique_ptr<const Scheme> scheme;
  bool has_explicit_gaps;
  bool has_local_steps;
};
} // namespace emi
