#include "stepping/step_control.h"

namespace emi
{
namespace
{
/// Every step is one tick long.
class FixedSteps final : public StepControl, private StepSubject
{
public:
  explicit FixedSteps(const StepSubject &subject)
      : StepSubject(subject), membrane_step(settings.scheme->membrane_step(membrane))
  {
  }

  std::uint64_t advance(const std::uint64_t now, std::uint64_t,
                        const FindPotentials &find_potentials) override
  {
    bool starts_at_kink = false;
    {
      const Timings::Scope scope(timings, Timings::ionic_models);
      starts_at_kink = membrane_step->advance(
          {settings.time_at(now), settings.tick},
          [&](const Stimulus &stimulus) { return settings.level(stimulus, now); }, stimuli, levels);
    }
    return find_potentials(starts_at_kink, nullptr) ? 1 : 0;
  }

  void restart() override
  {
    if (settings.scheme->staggers_states() && levels.present.length > 0)
      membrane.advance(levels.present.v.data(), settings.tick / 2, true);
    levels.present.length = 0;
  }

  void serialize(StateArchive &archive) override
  {
    // After adaptive steps the states belong to the present time, as at the start of a run.
    if (std::vector<double> unused;
        archive.is_loading() && archive.global(step_control_entry, unused))
      return;
    // So they do before the first step, and after a restart.
    if (std::vector<double> as_if_adaptive{0, 1, 0, 0};
        !archive.is_loading() && levels.present.length == 0 &&
        archive.global(step_control_entry, as_if_adaptive))
      return serialize_last_step(archive, *this);
    levels.present.length = settings.tick;
    if (settings.scheme->staggers_states())
      serialize_last_step(archive, *this);
  }

private:
  std::unique_ptr<MembraneStep> membrane_step;
};
} // namespace

std::unique_ptr<StepControl> fixed_steps(const StepSubject &subject)
{
  return std::make_unique<FixedSteps>(subject);
}
} // namespace emi
