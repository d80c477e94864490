#pragma once

#include <cstdint>

namespace emi
{
/**
 * Whether a function of time is known from its values at the start, the middle and the end of a
 * step, so that it hides no pulse and no switch from the error control.
 *
 * @param values The function at the start of each tick, and at the step's end.
 * @param n_ticks A power of two.
 * @param negligible A change that does not count.
 */
bool is_smooth(const double *values, std::uint64_t n_ticks, double negligible);
} // namespace emi
