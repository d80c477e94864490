#include "bddc/tailored/tailoring.h"

#include "bddc/tailored/tiles.h"
#include "bddc/tailored/weak_holders.h"

namespace emi::bddc
{
Tailoring::Tailoring(const LocalSchurs &locals, const Settings &settings,
                     PrimalConstraints &constraints)
    : WeightRule(locals.interface),
      is_deluxe(settings.scaling == ScalingType::deluxe),
      shares(locals, settings.cut_off)
{
  for (unsigned g = 0; g < is_dense.size(); ++g)
    if (shares.is_dominated(g))
      is_dense[g] = 0;

  if (settings.primal_space == PrimalSpace::tailored)
  {
    constraints.release(find_needless_facets(locals.interface, shares));
    if (settings.dimension == 3)
      tile_wide_groups(locals.interface, is_dense, find_rims(locals.interface, shares),
                       constraints);
  }

  if (!allows_shortcuts(settings))
    return;
  claims.emplace(locals, shares);
  for (unsigned g = 0; g < is_dense.size(); ++g)
    if (claims->applies_to(g))
      is_dense[g] = 0;
}
} // namespace emi::bddc
