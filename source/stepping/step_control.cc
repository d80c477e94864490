#include "stepping/step_control.h"

namespace emi
{
std::unique_ptr<StepControl> StepControl::create(const StepSubject &subject)
{
  return subject.settings.adapts() ? adaptive_steps(subject) : fixed_steps(subject);
}

void serialize_last_step(StateArchive &archive, const StepSubject &subject)
{
  archive.require(archive.on_contacts("previous_potential", subject.levels.previous.u) ||
                  subject.levels.present.length == 0);
  std::vector<double> &current = subject.levels.present.current;
  current.pop_back();
  archive.require(archive.at_membrane_nodes("previous_current", current));
  current.push_back(0);
  // If the stimuli were changed for the restart, the old levels make the next step a kink.
  std::vector<double> stimulus_levels = subject.stimuli.levels();
  archive.global(stimulus_levels_entry, stimulus_levels);
  subject.stimuli.restore_levels(stimulus_levels);
}
} // namespace emi
