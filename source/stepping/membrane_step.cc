#include "stepping/membrane_step.h"

#include <algorithm>

namespace emi
{
bool MembraneStep::advance(const Interval &step,
                           const std::function<double(const Stimulus &)> &level_of,
                           Stimuli &stimuli, TimeLevels &levels)
{
  const Stimuli::Change change =
      stimuli.set_levels(level_of, step.start - levels.present.length, step.end());
  const bool has_new_factors = stimuli.timed_factors.go_to(step.middle());
  membrane.timed_parameters.go_to(step.middle());
  std::vector<double> &current = levels.next.current;
  if (!membrane.has_stimulus() || change != Stimuli::Change::none || has_new_factors)
  {
    std::fill(current.begin(), current.end(), 0.);
    stimuli.add_to(current.data(), 1);
    membrane.set_stimulus(current.data());
  }

  const double last_middle = std::max(step.start - levels.present.length / 2, 0.);
  const bool starts_at_kink = change == Stimuli::Change::jump || levels.present.length == 0 ||
                              stimuli.timed_factors.may_jump(last_middle, step.middle()) ||
                              membrane.timed_parameters.may_jump(last_middle, step.middle());
  levels.next.length = step.length;
  find_ionic_current(step, levels, starts_at_kink);
  stimuli.add_to(current.data(), -1);
  return starts_at_kink;
}

bool has_blown_up(const std::vector<double> &voltage)
{
  return std::any_of(voltage.begin(), voltage.end(),
                     [](const double v) { return !(std::abs(v) < 1e9); });
}
} // namespace emi
