#pragma once

#include "simulation/setup.h"
#include "stepping/step_control.h"

namespace emi
{
/// One node of membrane, with C_m dv/dt = −I. It stands for a single cell.
class IsolatedPatch
{
public:
  IsolatedPatch(Setup &setup, const SingleCellSettings &settings);

  /// Puts it under other stimuli, which must outlive their use. They must be as many as the run's.
  void use(Stimuli &stimuli);

  /// Takes a step from the tick @p now that does not pass the tick @p end. Returns its ticks.
  std::uint64_t advance(std::uint64_t now, std::uint64_t end);

  /// The voltage, and then the states but for a clock.
  std::vector<double> values() const;

  RunView::NamedArrays drawn_values() const;

  /// A parameter file that starts a run from the present values.
  std::string as_parameters() const;

  std::uint64_t n_rejected() const { return control->n_rejected(); }
  const std::vector<double> &v() const { return levels.present.v; }

private:
  Setup &setup;
  const std::vector<Place> nodes{{{}, 1, 0, 0.5}};
  Timings timings;
  TimeLevels levels{TimeLevel()};
  Stimuli *present_stimuli;
  std::unique_ptr<StepControl> control;
  double capacitance;
  std::uint64_t n_steps = 0;
};
} // namespace emi
