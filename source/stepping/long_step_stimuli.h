#pragma once

#include "stepping/time_settings.h"

namespace emi
{
// A step of many ticks gets from each stimulus what as many steps of one tick would. These
// functions look at every tick, so a stimulus need not announce when it switches.

/// Whether a stimulus that is not smooth has another level in the tick @p now than in the last
/// step.
bool switches_at(const TimeSettings &time, const Stimuli &stimuli, std::uint64_t now);

/// The longest step from @p now, in which no stimulus switches and no smooth one varies much or
/// turns. It has a power of two of ticks, and at most @p most.
std::uint64_t steady_ticks(const TimeSettings &time, const Stimuli &stimuli, std::uint64_t now,
                           std::uint64_t most);

/// The level for a step of @p n_ticks such ticks.
double level_over(const TimeSettings &time, const Stimulus &stimulus, std::uint64_t now,
                  std::uint64_t n_ticks);
} // namespace emi
