#include "bddc/tailored/claims.h"

#include "base/indices.h"
#include "bddc/local/jump_basis.h"

namespace emi::bddc
{
namespace
{
/// @p shares gets each claim over the diagonal entry that it was taken from.
std::vector<double> find_claims(const LocalSchur &local, std::vector<double> &shares)
{
  const std::vector<unsigned> twin = find_twins(*local.matrix, local.boundary);
  const std::vector<double> diagonal = local.matrix->diagonal();
  std::vector<double> claims = diagonal;
  for (const unsigned copy : local.boundary)
    if (twin[copy] != no_index)
      claims[twin[copy]] -= diagonal[copy];
  shares.resize(claims.size());
  for (const unsigned i : local.boundary)
  {
    // Rounding must not leave a claim negative, or all claims to an unknown zero.
    claims[i] = std::max(claims[i], 1e-12 * diagonal[i]);
    shares[i] = claims[i] / diagonal[i];
  }
  for (const unsigned copy : local.boundary)
    if (twin[copy] != no_index)
    {
      claims[copy] = claims[twin[copy]];
      shares[copy] = shares[twin[copy]];
    }
  return claims;
}
} // namespace

Claims::Claims(const LocalSchurs &locals, const EnergyShares &shares)
{
  constexpr double slack = 0.5;
  const Interface &interface = locals.interface;
  std::map<const LocalSchur *, std::vector<double>> shares_of_diagonal;
  Vector n_slack(interface.layout());
  for (unsigned p = 0; p < locals.of_part.size(); ++p)
  {
    const LocalSchur *local = locals.of_part[p];
    std::vector<double> &own = shares_of_diagonal[local];
    if (own.empty())
      claims[local] = find_claims(*local, own);
    const std::vector<Interface::Facet> &facets = interface.boundaries()[p].facets;
    for (unsigned f = 0; f < facets.size(); ++f)
    {
      double surplus = 0;
      for (const unsigned k : facets[f].members)
        surplus += own[local->boundary[k]] - slack;
      if (surplus < 0 && !shares.is_weak(p, f))
        ++n_slack[interface.groups()[facets[f].group].start];
    }
  }
  n_slack.sum_copies();
  for (const Interface::Group &group : interface.groups())
    is_slack.push_back(static_cast<char>(n_slack[group.start] > 0));
}
} // namespace emi::bddc
