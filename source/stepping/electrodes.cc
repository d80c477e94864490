#include "stepping/electrodes.h"

#include "resolution/electrode_nodes.h"

namespace emi
{
namespace
{
using Kind = Stimulus::Kind;

bool any_has(const std::vector<Load> &loads, const Kind kind)
{
  return std::any_of(loads.begin(), loads.end(),
                     [&](const Load &load) { return load.has_kind(kind); });
}

Load ground_at_boundary(const TissueEquations &tissue)
{
  Load ground{nullptr, tissue.outer_boundary()};
  ground.values.resize(ground.indices.size(), 0.);
  if (!mpi::any(tissue.communicator(), !ground.indices.empty()))
    throw InputError("A stimulus of the type 'cell potential' needs one of the type 'ground' here, "
                     "since the bath has no outer boundary.");
  return ground;
}
} // namespace

Electrodes::Electrodes(const TissueEquations &tissue, const Stimuli &stimuli,
                       const Console &console)
{
  for (const Stimuli::Item &item : stimuli.items())
  {
    const Kind kind = item.stimulus->kind();
    if (kind == Kind::membrane_current)
      continue;
    auto [values, holding] = tissue.electrode(*item.stimulus);
    if (!mpi::any(tissue.communicator(), !values.indices.empty()))
      throw InputError("The stimulus '", item.name, "' reaches no node of ",
                       acts_in_cells(kind) ? "a cell" : "the bath",
                       ". Check its corners, and make its box at least one element wide.");
    const bool is_potential = kind == Kind::cell_potential || kind == Kind::bath_potential;
    (is_potential ? potentials : currents)
        .push_back({&item, values.indices, std::move(values.weights)});
    if (kind == Kind::cell_potential)
      potentials.push_back({nullptr, std::move(values.indices), std::move(holding)});
  }

  if (!any_has(potentials, Kind::cell_potential) || any_has(potentials, Kind::bath_potential))
    return;
  if (any_has(currents, Kind::field))
    throw InputError("A stimulus of the type 'cell potential' needs one of the type 'ground' here, "
                     "since grounding the outer boundary would short the field.");
  potentials.push_back(ground_at_boundary(tissue));
  console.say("A clamp needs a ground, so the outer boundary of the bath is held at 0 mV. A "
              "stimulus of the type 'ground' puts it elsewhere.");
}
} // namespace emi
