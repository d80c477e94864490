#pragma once

#include <emi/membrane/stimulus.h>

namespace emi
{
/**
 * The value of a stimulus's waveform that the step from @p time uses.
 *
 * A jump counts for the share of the step that follows it, so a pulse has its exact charge. What
 * varies smoothly is taken where the scheme's order needs it.
 */
double level_in_step(const Stimulus &stimulus, double time, double step, bool is_second_order);
} // namespace emi
