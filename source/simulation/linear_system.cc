#include "simulation/linear_system.h"

#include "discretization/coupling.h"

namespace emi
{
namespace
{
/// The times at which a stimulus comes on, up to the second.
std::vector<double> first_onsets(const Stimulus &stimulus, const Scheme &scheme)
{
  std::vector<double> onsets;
  bool was_on = false;
  for (std::uint64_t step = 0; step < scheme.n_steps && onsets.size() < 2; ++step)
  {
    const bool is_on = scheme.level(stimulus, step) != 0;
    if (is_on && !was_on)
      onsets.push_back(static_cast<double>(step) * scheme.step);
    was_on = is_on;
  }
  return onsets;
}

void check_timing(const Stimuli::Item &item, const Scheme &scheme, const Console &console)
{
  const std::vector<double> onsets = first_onsets(*item.stimulus, scheme);
  const double period = item.stimulus->period();
  if (onsets.empty() && scheme.n_steps > 0 &&
      item.stimulus->kind() != Stimulus::Kind::bath_potential)
    console.warn("The stimulus '", item.name, "' is on in no step of this run.");
  if (onsets.size() == 1 && period > 0 &&
      onsets[0] + period < static_cast<double>(scheme.n_steps - 1) * scheme.step)
    console.warn("The stimulus '", item.name,
                 "' has a 'Period', but comes on only once. Set its 'Count'.");
}

void check_stimuli(const Tissue &tissue, Stimuli &stimuli, const Scheme &scheme,
                   const Console &console)
{
  std::vector<std::uint64_t> reached;
  mpi::collectively(tissue.communicator(),
                    [&] { reached = stimuli.attach(coupling_of(tissue).membrane.places); });
  mpi::reduce(tissue.communicator(), MPI_SUM, reached.data(), reached.size());
  for (std::size_t s = 0; s < reached.size(); ++s)
    if (const Stimuli::Item &item = stimuli.items()[s];
        item.stimulus->kind() == Stimulus::Kind::membrane_current && reached[s] == 0)
      console.warn("The stimulus '", item.name,
                   "' hits no membrane. Check its corners, which are in µm.");
    else
      check_timing(item, scheme, console);
}
} // namespace

LinearSystem::LinearSystem(const Tissue &tissue, Stimuli &stimuli, const Scheme &scheme,
                           const Console &console)
{
  MPI_Comm comm = tissue.communicator();
  if (const double limit =
          2 * mpi::min(comm, std::min(coupling_of(tissue).gap_time_constant, 1e300));
      scheme.has_explicit_gaps && scheme.step > limit)
    console.warn("Explicit gap junctions can be unstable, since the step of ", scheme.step,
                 " ms is above 2 R_g C_g = ", limit,
                 " ms. Set 'Gap junctions/Treatment = implicit', or shorten the step.");
  check_stimuli(tissue, stimuli, scheme, console);

  std::vector<LocalProblem> problems;
  mpi::collectively(comm, [&] { problems = tissue.local_problems(scheme.left()); });
  electrodes.emplace(tissue, stimuli, problems);
  matrix.emplace(comm, std::move(problems));
  electrodes->check_balance(*matrix, scheme);
}
} // namespace emi
