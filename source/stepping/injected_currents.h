#pragma once

#include "algebra/distributed/unassembled_system.h"
#include "stepping/load.h"
#include "stepping/step_term.h"
#include "stepping/time_settings.h"

namespace emi
{
/// The currents that electrodes and fields drive into the cells or the bath.
class InjectedCurrents final : public StepTerm
{
public:
  /// Throws InputError if, in some step, current flows into tissue that has no ground. Collective.
  InjectedCurrents(std::vector<Load> currents, const UnassembledSystem &system,
                   const TimeSettings &time);

  std::vector<GlobalIndex> needed_unknowns() const override { return indices_of(loads); }

  void attach(const IndexLayout &layout, const ContactTerms &) override
  {
    for (Load &load : loads)
      load.attach(layout);
  }

  void add_sources(Vector &summand, const StageEquation &stage) const override
  {
    for (const Load &load : loads)
      load.add_to(summand, stage.shortest);
  }

private:
  std::vector<Load> loads;
};
} // namespace emi
