#include "stepping/driven_step.h"
#include "stepping/long_step_stimuli.h"
#include "stepping/step_control.h"

namespace emi
{
namespace
{
/**
 * Steps of tick · 2^k with error control. Few lengths mean few matrices for the solver.
 *
 * The error of a step goes with the square of its length. So the steps double below a quarter of
 * the tolerance, and halve above it. Above twice the tolerance the step is taken again. A step of
 * one tick is always kept.
 */
class AdaptiveSteps final : public StepControl, private StepSubject
{
public:
  explicit AdaptiveSteps(const StepSubject &subject)
      : StepSubject(subject),
        driven_step(membrane, stimuli, nodes,
                    Substeps::Settings::for_run(settings.tick, settings.tolerance))
  {
    if (!settings.scheme->staggers_states())
      plain_step = settings.scheme->membrane_step(membrane);
  }

  std::uint64_t advance(const std::uint64_t now, const std::uint64_t most,
                        const FindPotentials &find_potentials) override
  {
    if (switches_at(settings, stimuli, now))
      wanted = 1;
    std::uint64_t n_ticks = steady_ticks(settings, stimuli, now, std::min(wanted, most));
    n_ticks = membrane.timed_parameters.steady_ticks(settings.outlook(now, n_ticks));
    if (n_ticks > 1)
      n_ticks =
          mpi::min(comm, membrane.n_smooth_ticks(levels.present.v.data(), settings.tick, n_ticks));
    for (;; ++rejections)
    {
      const std::optional<double> error = attempt(now, n_ticks, find_potentials);
      if (error && (*error <= 2 || n_ticks == 1))
      {
        if (*error > 1)
          wanted = std::max<std::uint64_t>(n_ticks / 2, 1);
        else if (pause > 0)
          --pause;
        else if (*error < 0.25 && 2 * n_ticks <= settings.longest_ticks)
          wanted = std::max(wanted, 2 * n_ticks);
        return n_ticks;
      }
      if (n_ticks == 1)
        return 0;
      membrane.undo();
      wanted = n_ticks =
          error && *error < 8 ? n_ticks / 2 : std::max<std::uint64_t>(n_ticks / 4, 1);
      // Where the membrane is stiff, the shortest steps look smoother than they are.
      pause = n_ticks == 1 ? 8 : 0;
    }
  }

  void restart() override
  {
    wanted = 1;
    levels.present.length = 0;
  }

  void serialize(StateArchive &archive) override
  {
    std::vector<double> state{levels.present.length, static_cast<double>(wanted),
                              static_cast<double>(rejections), static_cast<double>(pause)};
    if (!archive.global(step_control_entry, state))
    {
      // After fixed steps, start afresh, with the states brought to the present time.
      if (settings.scheme->staggers_states())
        membrane.advance(levels.present.v.data(), settings.tick / 2, true);
      return;
    }
    levels.present.length = state.at(0);
    wanted = std::min(static_cast<std::uint64_t>(state.at(1)), settings.longest_ticks);
    rejections = static_cast<std::uint64_t>(state.at(2));
    pause = static_cast<unsigned>(state.at(3));
    serialize_last_step(archive, *this);
    membrane.serialize_substeps(archive);
  }

  std::uint64_t n_rejected() const override { return rejections; }
  void forget_rejected() override { rejections = 0; }

private:
  /// Returns the error as a multiple of the tolerance, or nothing if the step has failed.
  std::optional<double> attempt(const std::uint64_t now, const std::uint64_t n_ticks,
                                const FindPotentials &find_potentials)
  {
    // The shortest steps are the fixed ones, so that a front costs and does what it does with
    // those.
    const bool is_driven = n_ticks > 1 || !plain_step;
    bool starts_at_kink = false;
    {
      const Timings::Scope scope(timings, Timings::ionic_models);
      starts_at_kink = (is_driven ? driven_step : *plain_step)
                           .advance(
                               {settings.time_at(now), settings.time_at(n_ticks)},
                               [&](const Stimulus &stimulus)
                               { return level_over(settings, stimulus, now, n_ticks); },
                               stimuli, levels);
    }
    if (!find_potentials(starts_at_kink))
      return std::nullopt;
    // Nothing is known of the curvature yet, so the next step is as short.
    if (starts_at_kink)
      return 1;

    // The second error is that of driving the ionic models with the last step's current.
    const double error =
        std::max(error_of_curvature(),
                 is_driven ? membrane.largest_distance_from(levels.next.v.data()) / 2 : 0);
    return mpi::max(comm, error) / settings.tolerance;
  }

  /// h² v'' / 2, from the distance of v from its linear extrapolation.
  double error_of_curvature() const
  {
    const auto &[previous, present, next] = levels;
    const double ratio = next.length / present.length;
    double largest = 0;
    for (std::size_t i = 0; i < next.v.size(); ++i)
      largest = std::max(
          largest, std::abs(next.v[i] - present.v[i] - ratio * (present.v[i] - previous.v[i])));
    return largest * ratio / (1 + ratio);
  }

  DrivenStep driven_step;
  std::unique_ptr<MembraneStep> plain_step;
  std::uint64_t wanted = 1; ///< The ticks of the next step, unless a stimulus or the end is nearer.
  std::uint64_t rejections = 0;
  unsigned pause = 0; ///< The steps to be taken before a longer one is tried again.
};
} // namespace

std::unique_ptr<StepControl> adaptive_steps(const StepSubject &subject)
{
  return std::make_unique<AdaptiveSteps>(subject);
}
} // namespace emi
