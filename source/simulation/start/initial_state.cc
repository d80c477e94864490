#include "simulation/start/initial_state.h"

#include "base/indices.h"
#include "base/text.h"
#include "membrane/lone_sites.h"
#include "simulation/setup.h"

namespace emi
{
InitialState::InitialState(const Parameters &root, const bool in_use)
{
  const Parameters membrane = root.subsection("Membrane").unused(!in_use);
  const std::string kind = membrane.choice(
      "Initial state", {"given", "steady", "paced"},
      "The initial values as they are; or what each site comes to on its own, under its own "
      "parameters, at rest or when it is paced.");

  const Parameters at_rest = membrane.subsection("Settling").unused(kind != "steady");
  settling = {
      at_rest.real("Time", 1000, "ms", {0, 1e9, true},
                   "How long the sites rest; and longer, while their voltage moves by 0.2 mV "
                   "a second. The ions in a cell take a quarter of an hour to run down."),
      at_rest.real("Tolerance", 1e-5, "", Range::at_least(0),
                   "A site is steady once no state changes by more than this share of its "
                   "size in a second.")};
  if (!at_rest.in_use())
    settling.reset();

  const Parameters paced = membrane.subsection("Pacing").unused(kind != "paced");
  pacing = {
      paced.real("Period", 0, "ms", {0, 1e7},
                 "With 0, that of the first stimulus that repeats, or else 1000."),
      paced.real("Amplitude", 0, "µA/cm^2", Range::any(),
                 "With 0, the largest of that stimulus if it is a membrane current, or else 60."),
      paced.real("Duration", 0, "ms", Range::at_least(0),
                 "With 0, that of that current, or else 1."),
      paced.integer("Beats", 100, {1, 1e6}, "No site is paced more often."),
      paced.real("Tolerance", 1e-5, "", Range::at_least(0),
                 "A site is steady once no state changes by more than this share of its size "
                 "from beat to beat.")};
  if (pacing->period > 0 && pacing->duration >= pacing->period)
    paced.refuse("Duration", "must be shorter than the 'Period'");
  if (!paced.in_use())
    pacing.reset();
}

bool InitialState::prepare(Setup &setup, MPI_Comm comm, std::vector<double> &voltage) const
{
  if (settling)
    settle_sites(*settling, setup, comm, voltage);
  if (pacing)
    pace_sites(*pacing, setup, comm, voltage);
  return settling || pacing;
}

void InitialState::warn_of_drift(const Setup &setup, const std::vector<Place> &nodes,
                                 const std::vector<double> &voltage) const
{
  constexpr double trial_length = 20; // ms
  constexpr double harmless = 1;      // mV
  // Who sets a voltage this far from the model's own means to disturb the cell.
  constexpr double deliberate = 10; // mV

  struct Drift
  {
    double size() const { return std::abs(to - from); }

    double from = 0;
    double to = 0;
    std::int64_t cell = 0;
  };
  Drift worst;
  const auto keep_worse = [&](const Drift &drift)
  {
    if (std::pair(drift.size(), -drift.cell) > std::pair(worst.size(), -worst.cell))
      worst = drift;
  };
  const auto try_regions = [&]
  {
    for (unsigned r = 0; r < setup.membrane.regions().size(); ++r)
    {
      const Membrane::Region &region = setup.membrane.regions()[r];
      LoneSites sites(setup.membrane, r, voltage);
      const std::vector<double> start = sites.voltages();
      std::vector<unsigned> chosen;
      for (unsigned k = 0; k < sites.size(); ++k)
        if (const Place &place = nodes[sites.node_of(k)];
            std::abs(setup.membrane.initial_voltage(place) - start[k]) < harmless &&
            (!region.initial_voltage ||
             std::abs(start[k] - region.model->resting_potential(place)) < deliberate))
          chosen.push_back(k);
      sites.advance(chosen, trial_length, 0, setup.time.lone_substeps());
      for (const unsigned k : chosen)
        keep_worse({start[k], sites.voltages()[k], nodes[sites.node_of(k)].cell});
    }
  };
  mpi::collectively(setup.comm, try_regions);
  for (const Drift &other : mpi::all_gather<Drift>(setup.comm, {worst}))
    keep_worse(other);
  if (worst.size() > harmless)
    setup.console.warn("The cells do not start at rest: left alone, cell ", worst.cell,
                       " drifts from ", format_number(worst.from, 3), " to ",
                       format_number(worst.to, 3), " mV in ", trial_length,
                       " ms, so an early wave meets a state that does not last. Set "
                       "'Membrane/Initial state' to steady or paced.");
}
} // namespace emi
