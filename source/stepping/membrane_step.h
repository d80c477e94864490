#pragma once

#include "membrane/membrane.h"
#include "stepping/time_levels.h"
#include "stimuli/stimuli.h"

namespace emi
{

/// The explicit half of a step: it advances the ionic states, and gives I = I_ion − I_stim.
class MembraneStep
{
public:
  explicit MembraneStep(Membrane &membrane) : membrane(membrane) {}
  virtual ~MembraneStep() = default;

  /**
   * Sets the stimuli to what @p level_of gives, and `levels.next.current` and `levels.next.length`.
   * Returns whether the step starts at a kink of the solution, as where a stimulus switches.
   */
  bool advance(const Interval &step, const std::function<double(const Stimulus &)> &level_of,
               Stimuli &stimuli, TimeLevels &levels);

protected:
  /// Advances the states over the @p step, and puts I_ion into `levels.next.current`. The models'
  /// parameters are those of its middle.
  virtual void find_ionic_current(const Interval &step, TimeLevels &levels,
                                  bool starts_at_kink) = 0;

  Membrane &membrane;
};

/// Whether a value is not finite, or is absurdly large.
bool has_blown_up(const std::vector<double> &voltage);
} // namespace emi
