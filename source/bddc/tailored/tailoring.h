#pragma once

#include "bddc/constraints/primal_constraints.h"
#include "bddc/tailored/claims.h"
#include "bddc/weights/weight_rule.h"

#include <optional>

namespace emi::bddc
{
/**
 * Whether the settings ask for the shortest time to solution, and not for a method from the
 * literature. The preconditioner may then use prototypes, claims and retained interiors, and ignore
 * bystanders. None of them changes the solution.
 */
inline bool allows_shortcuts(const Settings &settings)
{
  return settings.primal_space == PrimalSpace::tailored &&
         settings.scaling == ScalingType::deluxe && settings.cut_off > 0;
}

/// The weights and the constraints that follow from how unequal the holders of each group are.
class Tailoring final : public WeightRule
{
public:
  /// For settings that use their cut-off. It changes the tailored space's @p constraints.
  /// Collective.
  Tailoring(const LocalSchurs &locals, const Settings &settings, PrimalConstraints &constraints);

  bool has_weight(const unsigned part, const unsigned facet) const override
  {
    return !is_deluxe || !shares.is_weak(part, facet);
  }

  std::vector<unsigned> weighted_holders(const unsigned group) const override
  {
    return shares.strong_holders(group);
  }

  const std::vector<double> *diagonal(const LocalSchur &local, const unsigned group) const override
  {
    return claims && claims->applies_to(group) ? &claims->of(local) : nullptr;
  }

private:
  bool is_deluxe;
  EnergyShares shares;
  std::optional<Claims> claims;
};
} // namespace emi::bddc
