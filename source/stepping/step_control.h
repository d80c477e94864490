#pragma once

#include "stepping/state_archive.h"
#include "stepping/time_settings.h"

namespace emi
{
/// All that a StepControl works on. It must outlive the control.
struct StepSubject
{
  const TimeSettings &settings;
  Membrane &membrane;
  Stimuli &stimuli;
  TimeLevels &levels;
  const std::vector<Place> &nodes;
  MPI_Comm comm;
  Timings &timings;
};

/**
 * Chooses the length of each step, and takes it: first the ionic half, and then the potentials,
 * which the caller knows how to find. So it serves a tissue and a single cell alike. All members
 * are collective.
 */
class StepControl
{
public:
  /**
   * Sets `next.u` and `next.v` of the levels, from `next.current` and `next.length`. It is told
   * whether the step starts at a kink, and returns on all ranks whether it has succeeded. It takes
   * `next.u` from the scheme, unless it is given something to do @p instead.
   */
  using FindPotentials =
      std::function<bool(bool starts_at_kink, const std::function<void()> &instead)>;

  /// Fixed steps, or with a tolerance steps that adapt.
  static std::unique_ptr<StepControl> create(const StepSubject &subject);

  virtual ~StepControl() = default;

  /**
   * Computes the next level, at most @p most ticks after the tick @p now. Returns the ticks of that
   * step, or zero if even a step of one tick has failed.
   */
  virtual std::uint64_t advance(std::uint64_t now, std::uint64_t most,
                                const FindPotentials &find_potentials) = 0;

  /// The last level that advance() has computed is kept, and has become the present one.
  virtual void accept() {}

  /// Forgets the past, as after a change from outside. The states then belong to the present time.
  virtual void restart() = 0;

  /// Saves or loads what it needs beside the present potentials and the ionic states.
  virtual void serialize(StateArchive &archive) = 0;

  /// How many steps were taken in vain.
  virtual std::uint64_t n_rejected() const { return 0; }
  virtual void forget_rejected() {}

  /// What it tells of itself, each with its path in the summary.
  using Figures = std::vector<std::pair<std::vector<std::string>, double>>;
  virtual Figures figures() const { return {}; }
};

std::unique_ptr<StepControl> fixed_steps(const StepSubject &subject);
std::unique_ptr<StepControl> adaptive_steps(const StepSubject &subject);

/// The name under which adaptive steps keep their state. A checkpoint of fixed steps lacks it.
constexpr const char *step_control_entry = "step_control";

constexpr const char *stimulus_levels_entry = "stimulus_levels";

/// Saves or loads the previous potentials, the last current, and the stimuli's last levels.
void serialize_last_step(StateArchive &archive, const StepSubject &subject);
} // namespace emi
