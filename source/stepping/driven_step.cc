#include "stepping/driven_step.h"

namespace emi
{
DrivenStep::DrivenStep(Membrane &membrane, const Stimuli &stimuli, const std::vector<Place> &nodes,
                       const Substeps::Settings &settings)
    : MembraneStep(membrane), stimuli(stimuli), settings(settings), total_current(nodes.size())
{
  for (const Place &place : nodes)
    capacitance.push_back(membrane.capacitance()(place));
}

void DrivenStep::find_ionic_current(const Interval &, TimeLevels &levels, bool)
{
  auto &[previous, present, next] = levels;
  if (present.length > 0)
    for (std::size_t i = 0; i < total_current.size(); ++i)
      total_current[i] =
          capacitance[i] * (present.v[i] - previous.v[i]) / present.length + present.current[i];
  else
    std::fill(total_current.begin(), total_current.end(), 0.);
  stimuli.add_to(total_current.data(), 1);
  membrane.advance_driven(present.v.data(), total_current.data(),
                          std::llround(next.length / settings.tick), settings, next.current.data(),
                          left_out);
}
} // namespace emi
