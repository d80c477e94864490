#pragma once

#include "base/algebra/dense_matrix.h"
#include "bddc/interface.h"

#include <emi/bddc/settings.h>

namespace emi::bddc
{
/// The primal quantities: for each group, the linear functionals on which its holders agree.
class PrimalConstraints
{
public:
  /// The vertices, and the means that the primal space asks for.
  PrimalConstraints(const Interface &interface, const Settings &settings);

  /// Gives a group with a mean further functionals: the columns of @p modes, each of mean zero.
  void add_modes(unsigned group, std::shared_ptr<const DenseMatrix> modes);

  bool has_mean(const unsigned group) const { return kinds[group] == Kind::mean; }

  /// The number of a group's primal quantities.
  unsigned count(unsigned group) const;

  /// The number of those that are 1 for the constant 1. They come first; the others are 0 for it.
  unsigned count_nodal(unsigned group) const;

  /// C_i: the functionals of a subdomain's facets, as rows that act on its unknowns.
  SparseMatrix rows(unsigned part) const;

private:
  enum class Kind : char
  {
    none,
    mean,
    values
  };

  const Interface &interface;
  std::vector<Kind> kinds;
  std::vector<std::shared_ptr<const DenseMatrix>> further;
};
} // namespace emi::bddc
