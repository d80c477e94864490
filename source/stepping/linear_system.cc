#include "stepping/linear_system.h"

#include "stepping/electrodes.h"
#include "stepping/held_potentials.h"
#include "stepping/injected_currents.h"

namespace emi
{
namespace
{
void check_timing(const Stimuli::Item &item, const TimeSettings &time, const Console &console)
{
  // Pulses that follow each other without a pause come on once, but last for several periods.
  const double period = item.stimulus->period();
  std::optional<double> onset;
  bool was_on = false;
  double time_on = 0;
  for (std::uint64_t step = 0; step < time.n_ticks; ++step)
  {
    const double level = time.level(*item.stimulus, step);
    time_on += std::min(std::abs(level), 1.) * time.tick;
    if (level != 0 && ((onset && !was_on) || time_on > 1.5 * period))
      return;
    if (level != 0 && !onset)
      onset = static_cast<double>(step) * time.tick;
    was_on = level != 0;
  }
  if (!onset && time.n_ticks > 0 && item.stimulus->kind() != Stimulus::Kind::bath_potential &&
      item.stimulus->kind() != Stimulus::Kind::cell_potential)
    console.warn("The stimulus '", item.name, "' is on in no step of this run.");
  if (onset && !was_on && *onset + period < static_cast<double>(time.n_ticks - 1) * time.tick)
    console.warn("The stimulus '", item.name,
                 "' has a 'Period', but comes on only once. Set its 'Count'.");
}

void check_stimuli(const TissueEquations &tissue, const Stimuli &stimuli, const TimeSettings &time,
                   const Console &console)
{
  std::vector<std::uint64_t> reached = stimuli.n_nodes_reached();
  mpi::reduce(tissue.communicator(), MPI_SUM, reached.data(), reached.size());
  for (std::size_t s = 0; s < reached.size(); ++s)
    if (const Stimuli::Item &item = stimuli.items()[s];
        item.stimulus->kind() == Stimulus::Kind::membrane_current && reached[s] == 0)
      console.warn("The stimulus '", item.name,
                   "' hits no membrane. Check its corners, which are in µm.");
    else
      check_timing(item, time, console);
}

std::vector<char> needed_by(const StepTerms &terms, const IndexLayout &layout)
{
  if (terms.empty())
    return {};
  Vector marks(layout);
  for (const auto &term : terms)
    for (const unsigned position : layout.positions(term->needed_unknowns()))
      marks[position] = 1;
  marks.sum_copies();
  std::vector<char> flags(layout.size());
  for (unsigned i = 0; i < layout.size(); ++i)
    flags[i] = static_cast<char>(marks[i] > 0);
  return flags;
}
} // namespace

LinearSystem::LinearSystem(const TissueEquations &tissue, const Stimuli &stimuli,
                           JunctionModel &junctions, const TimeSettings &time,
                           const Console &console, StepTerms given)
    : terms(std::move(given))
{
  MPI_Comm comm = tissue.communicator();
  if (const double limit = 2 * mpi::min(comm, std::min(tissue.gap_time_constant(), 1e300));
      time.has_explicit_gaps && time.tick > limit)
    console.warn("Explicit gap junctions can be unstable, since the step of ", time.tick,
                 " ms is above 2 R_g C_g = ", limit,
                 " ms. Set 'Gap junctions/Treatment = implicit', or shorten the step.");
  check_stimuli(tissue, stimuli, time, console);

  std::vector<LocalProblem> problems;
  mpi::collectively(comm, [&] { problems = tissue.local_problems(time.left(), time.adapts()); });
  Electrodes electrodes(tissue, stimuli, console);
  if (!electrodes.potentials.empty())
  {
    auto found = std::make_unique<Clamps>(time);
    terms.push_back(
        std::make_unique<HeldPotentials>(comm, electrodes.potentials, problems, *found));
    if (!found->currents().empty())
    {
      clamps = found.get();
      terms.push_back(std::move(found));
    }
  }
  matrix = std::make_shared<UnassembledSystem>(comm, std::move(problems));
  if (!electrodes.currents.empty())
    terms.push_back(
        std::make_unique<InjectedCurrents>(std::move(electrodes.currents), *matrix, time));
  if (tissue.material().has_gated_junctions)
  {
    auto gates = std::make_unique<Gating>(tissue, junctions, time);
    gating = gates.get();
    terms.push_back(std::move(gates));
  }
  retained = needed_by(terms, matrix->layout());
  tissue.retain(matrix->layout(), retained);
}
} // namespace emi
