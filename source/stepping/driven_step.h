#pragma once

#include "stepping/membrane_step.h"

namespace emi
{
/**
 * The ionic half of a step of any length.
 *
 * An ionic current that is taken at the old voltage limits the step to about 2 C_m over the
 * membrane's conductance. So here each site integrates its own v with its states. What flows into
 * it from the tissue is taken to stay as in the last step: that is the total current C_m dv/dt + I.
 * The mean ionic current of this integration goes into the solve.
 */
class DrivenStep final : public MembraneStep
{
public:
  DrivenStep(Membrane &membrane, const Stimuli &stimuli, const std::vector<Place> &nodes,
             const Substeps::Settings &settings);

  /// Until the next call, the steps leave out these ascending nodes, and give them no ionic
  /// current.
  void leave_out(std::vector<unsigned> nodes) { left_out = std::move(nodes); }

private:
  void find_ionic_current(const Interval &step, TimeLevels &levels, bool starts_at_kink) override;

  const Stimuli &stimuli;
  Substeps::Settings settings;
  std::vector<double> capacitance;
  std::vector<double> total_current;
  std::vector<unsigned> left_out;
};
} // namespace emi
