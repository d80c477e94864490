#include "stepping/adaptive_steps.h"

#include "stepping/long_step_stimuli.h"

namespace emi
{
AdaptiveSteps::AdaptiveSteps(const StepSubject &subject)
    : StepSubject(subject),
      driven_step(membrane, stimuli, nodes,
                  Substeps::Settings::for_run(settings.tick, settings.tolerance))
{
  if (!settings.scheme->staggers_states())
    plain_step = settings.scheme->membrane_step(membrane);
}

std::uint64_t AdaptiveSteps::longest_steady_step(const std::uint64_t now, std::uint64_t most)
{
  const Timings::Scope scope(timings, Timings::step_control);
  if (switches_at(settings, stimuli, now))
    most = wanted = 1;
  most = steady_ticks(settings, stimuli, now, most);
  most = membrane.timed_parameters.steady_ticks(settings.outlook(now, most));
  if (most == 1)
    return most;
  return mpi::min(comm, membrane.n_smooth_ticks(levels.present.v.data(), settings.tick, most));
}

std::uint64_t AdaptiveSteps::advance(const std::uint64_t now, const std::uint64_t most,
                                     const FindPotentials &find_potentials)
{
  for (std::uint64_t n_ticks = longest_steady_step(now, std::min(wanted, most));; ++rejections)
  {
    const std::optional<double> error = attempt(now, n_ticks, find_potentials);
    if (error && (*error <= largest_error || n_ticks == 1))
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
    wanted = n_ticks = error && *error < 8 ? n_ticks / 2 : std::max<std::uint64_t>(n_ticks / 4, 1);
    // Where the membrane is stiff, the shortest steps look smoother than they are.
    pause = n_ticks == 1 ? 8 : 0;
  }
}

void AdaptiveSteps::restart()
{
  wanted = 1;
  levels.present.length = 0;
}

void AdaptiveSteps::serialize(StateArchive &archive)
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

bool AdaptiveSteps::advance_membrane(MembraneStep &step, const std::uint64_t now,
                                     const std::uint64_t n_ticks)
{
  const Timings::Scope scope(timings, Timings::ionic_models);
  return has_started_at_kink = step.advance(
             {settings.time_at(now), settings.time_at(n_ticks)},
             [&](const Stimulus &stimulus) { return level_over(settings, stimulus, now, n_ticks); },
             stimuli, levels);
}

std::optional<double> AdaptiveSteps::attempt(const std::uint64_t now, const std::uint64_t n_ticks,
                                             const FindPotentials &find_potentials)
{
  // The shortest steps are the fixed ones, so that a front costs and does what it does with those.
  const bool is_driven = n_ticks > 1 || !plain_step;
  const bool starts_at_kink = advance_membrane(is_driven ? driven_step : *plain_step, now, n_ticks);
  if (!find_potentials(starts_at_kink, nullptr))
    return std::nullopt;
  // Nothing is known of the curvature yet, so the next step is as short.
  if (starts_at_kink)
    return 1;

  const Timings::Scope scope(timings, Timings::step_control);
  double error = 0;
  for (std::size_t i = 0; i < nodes.size(); ++i)
    error = std::max(error, error_of_curvature(i));
  // The second error is that of driving the ionic models with the last step's current.
  if (is_driven)
    membrane.visit_distances(levels.next.v.data(), [&](unsigned, const double distance)
                             { error = std::max(error, distance / 2); });
  return mpi::max(comm, error) / settings.tolerance;
}

std::unique_ptr<StepControl> adaptive_steps(const StepSubject &subject)
{
  return std::make_unique<AdaptiveSteps>(subject);
}
} // namespace emi
