#pragma once

#include "bddc/tailored/energy_shares.h"

#include <map>

namespace emi::bddc
{
/**
 * Weights for contacts that are stiffer than the material beside them.
 *
 * There an unknown and the copy across the contact move together at almost no energy. Weights that
 * differ between the two would pull them apart, against the stiff contact; deluxe weights do, as
 * they see one group at a time. A holder's claim to both is its diagonal entry without the
 * contact. A holder is slack where that is less than half of the whole entry.
 *
 * Only contacts between matching meshes are recognised.
 */
class Claims
{
public:
  /// Collective.
  Claims(const LocalSchurs &locals, const EnergyShares &shares);

  /// Whether a group has a holder that is slack and not weak. Its weights then follow the claims.
  bool applies_to(const unsigned group) const { return is_slack[group] != 0; }

  /// For each row of a subdomain's matrix.
  const std::vector<double> &of(const LocalSchur &local) const { return claims.at(&local); }

private:
  std::map<const LocalSchur *, std::vector<double>> claims;
  std::vector<char> is_slack;
};
} // namespace emi::bddc
