#pragma once

#include "algebra/dense_matrix.h"
#include "base/indices.h"
#include "bddc/interface/interface.h"

#include <emi/bddc/settings.h>

#include <map>

namespace emi::bddc
{
/**
 * The primal quantities: for each group, the linear functionals on which its holders agree.
 *
 * A group has none, or its mean, or the values at all its unknowns, as a vertex does. A group with
 * a mean may get further functionals, the eigenmodes. All ranks that hold a group must give it the
 * same ones. The order of rows() is that of the subdomain's facets, and within each that of the
 * functionals.
 */
class PrimalConstraints
{
public:
  /// The vertices, and the means that the primal space asks for.
  PrimalConstraints(const Interface &interface, const Settings &settings);

  /// Frees each subdomain from the quantities of its flagged @p facets. Collective.
  void release(std::vector<std::vector<char>> facets);

  /// Whether a subdomain takes part in the quantities of one of its facets.
  bool binds(const unsigned part, const unsigned facet) const
  {
    return released.empty() || released[part][facet] == 0;
  }

  /// Gives a group with a mean further functionals, from as_eigenmodes().
  void add_eigenmodes(unsigned group, std::shared_ptr<const DenseMatrix> eigenmodes);

  /// Replaces a group's mean by those of its tiles. @p tile_at numbers them for each unknown.
  void set_tiles(unsigned group, const std::vector<unsigned> &tile_at);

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
    tile_means,
    values
  };

  const Interface &interface;
  std::vector<Kind> kinds;
  std::vector<std::vector<char>> released;
  std::vector<std::shared_ptr<const DenseMatrix>> further;
  std::map<unsigned, IndexLists> tiles; ///< For some groups, the members of each tile.
};

/// Functionals of mean zero that span, with the mean, what the columns of @p functionals do.
std::shared_ptr<const DenseMatrix> as_eigenmodes(const DenseMatrix &functionals);
} // namespace emi::bddc
