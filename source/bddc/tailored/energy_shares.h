#pragma once

#include "algebra/distributed/vector.h"
#include "bddc/local/local_schur.h"

namespace emi::bddc
{
/**
 * How the energy 1ᵀ S_i,GG 1 of each group's constant is divided among its holders.
 *
 * The holder with the most is the stiffest. Deluxe weights would give it nearly all of a group on
 * which the others have little, so there the costly dense weights can be left out. This class finds
 * those groups and holders, at the price of one product with S_i for each group. All ranks that
 * hold a group get the same answers.
 */
class EnergyShares
{
public:
  /**
   * A holder is weak if its energy is below @p cut_off times the stiffest one's. A group is
   * dominated if all but the stiffest have together less than @p cut_off of the sum. Collective.
   */
  EnergyShares(const LocalSchurs &locals, double cut_off);

  /// A subdomain's energy on each of its facets.
  const std::vector<double> &of(const unsigned part) const { return energies[part]; }

  /// Whether all holders but the stiffest have together a negligible share.
  bool is_dominated(unsigned group) const;

  /// Whether a subdomain's energy on one of its facets is negligible beside the stiffest holder's.
  bool is_weak(unsigned part, unsigned facet) const;

  /// The numbers of those of a group's holders that are not weak.
  const std::vector<unsigned> &strong_holders(const unsigned group) const { return strong[group]; }

  const Interface::Holder &stiffest(unsigned group) const;

private:
  void find_strong_holders();

  const Interface &interface;
  double cut_off;
  std::vector<std::vector<double>> energies; ///< For each subdomain and facet.

  std::vector<std::vector<unsigned>> strong;

  // At the first position of each group.
  Vector total;
  Vector minus_largest;
  Vector stiffest_holder;
};
} // namespace emi::bddc
