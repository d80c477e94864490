#pragma once

#include "base/indices.h"
#include "bddc/weights/deluxe.h"

namespace emi::bddc
{
/// Which weights each group gets. This is the published rule; Tailoring makes exceptions.
class WeightRule
{
public:
  explicit WeightRule(const Interface &interface)
      : is_dense(groups_for_dense_blocks(interface)), interface(interface)
  {
  }

  virtual ~WeightRule() = default;

  /// Whether a subdomain has any weight on one of its facets.
  virtual bool has_weight(unsigned /*part*/, unsigned /*facet*/) const { return true; }

  /// The numbers of those of a group's holders that have.
  virtual std::vector<unsigned> weighted_holders(const unsigned group) const
  {
    return consecutive(0, interface.groups()[group].holders.size());
  }

  /// What stands in for a subdomain's diagonal in the weights of a group, or null.
  virtual const std::vector<double> *diagonal(const LocalSchur & /*local*/,
                                              unsigned /*group*/) const
  {
    return nullptr;
  }

  /// Flags the groups on which deluxe scaling has dense weights. The others get diagonal ones.
  std::vector<char> is_dense;

private:
  const Interface &interface;
};
} // namespace emi::bddc
