#include "stepping/time_settings.h"

#include "base/text.h"

namespace emi
{
TimeSettings::TimeSettings(const Parameters &root, const GapJunctions &gaps,
                           const Membrane &membrane)
    : has_explicit_gaps(gaps.is_explicit)
{
  const Parameters parameters = root.subsection("Time");
  const double end = parameters.real("End", 10, "ms", Range::at_least(0),
                                     "The run ends with the first step that reaches this time.");
  tick =
      parameters.real("Step", 0.02, "ms", {1e-12, 1e6}, "τ. With a tolerance, the shortest step.");
  if (end / tick > 1e12)
    parameters.refuse("End", "needs more than the limit of 10¹² steps");
  n_ticks = static_cast<std::uint64_t>(std::ceil(end / tick - 1e-6));

  tolerance =
      parameters.real("Tolerance", 0, "mV", {0, 10},
                      "The error of v in a step. Steps then grow and shrink, which makes a whole "
                      "beat much faster; 0.1 is a good choice. With 0 all steps are equal.");
  const double longest = parameters.unused(!adapts()).real("Longest step", 6, "ms", {0, 1e6, true},
                                                           "With a tolerance: no step is longer.");
  if (adapts() && longest < tick && parameters.is_set("Longest step"))
    parameters.refuse("Longest step", "must be at least 'Step'");
  if (adapts() && has_explicit_gaps)
    parameters.refuse("Tolerance", "needs 'Gap junctions/Treatment = implicit'");
  // Beyond this ratio, rounding would hide the capacitance in the shifted matrix.
  constexpr std::uint64_t most_ticks = 1 << 20;
  while (adapts() && time_at(2 * longest_ticks) <= longest * (1 + 1e-9) &&
         longest_ticks < most_ticks)
    longest_ticks *= 2;

  const bool is_first_order =
      parameters.choice("Scheme", {"first order", "second order"},
                        "The paper's splitting, or BDF2 with staggered ionic states.") ==
      "first order";
  scheme = is_first_order ? first_order_scheme() : second_order_scheme();
  if (!is_first_order && has_explicit_gaps)
    parameters.refuse("Scheme", "needs 'Gap junctions/Treatment = implicit'");
  has_local_steps = parameters.flag(
      "Local steps", false,
      "With a tolerance and a reduced resolution: only the cells near a front take the shortest "
      "steps. That is several times as fast in centimetres of tissue.");
  if (has_local_steps && !adapts())
    parameters.refuse("Local steps", "needs a 'Tolerance', such as 0.1 mV");
  if (has_local_steps && !is_first_order)
    parameters.refuse("Local steps", "needs 'Scheme = first order'");
  for (const Membrane::Region &region : membrane.regions())
    if (const double limit = scheme->longest_step(*region.model); tick > limit && !adapts())
      parameters.refuse("Scheme",
                        concatenate("needs a 'Step' of at most ", format_number(0.95 * limit, 2),
                                    " ms, since the ionic model is stiffly coupled to the voltage. "
                                    "The first order, or a 'Tolerance', has no such limit"));
}

MatrixFactors TimeSettings::left() const
{
  const double h = scheme->implicit_step(tick);
  return {h, 1, has_explicit_gaps ? 0 : h};
}

MatrixFactors TimeSettings::right() const
{
  return {0, 1, has_explicit_gaps ? -tick : 0};
}
} // namespace emi
