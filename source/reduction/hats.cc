#include "reduction/hats.h"

#include "base/disjoint_sets.h"
#include "base/indices.h"
#include "discretization/space.h"
#include "reduction/circuit.h"

namespace emi
{
namespace
{
/// The hats that are not zero at each node, node by node.
struct Samples
{
  void add_node(const Point &position, const BathGrid &grid)
  {
    // Nodes often lie on the grid's planes, and rounding must not decide their side.
    constexpr double rounding = 1e-6;
    GridPoint base{};
    Point share;
    for (unsigned d = 0; d < grid.dimension; ++d)
    {
      const double place = (position[d] - grid.origin[d]) / grid.spacing[d];
      base[d] = static_cast<std::int32_t>(std::floor(place + rounding));
      share[d] = place - base[d] < rounding ? 0 : place - base[d];
    }
    for (int corner = 0; corner < 8; ++corner)
    {
      const GridPoint up{corner >> 2, corner >> 1 & 1, corner & 1};
      double value = 1;
      for (unsigned d = 0; d < 3; ++d)
        value *= up[d] != 0 ? share[d] : 1 - share[d];
      if (value == 0)
        continue;
      points.push_back({base[0] + up[0], base[1] + up[1], base[2] + up[2]});
      values.push_back(value);
    }
    start.push_back(points.size());
  }

  std::vector<unsigned> start{0};
  std::vector<GridPoint> points; ///< Ascending at each node.
  std::vector<double> values;
};

/// Unites the samples of one hat at the nodes of each element.
DisjointSets connect_samples(const Space &space, const Samples &samples)
{
  DisjointSets sets(samples.points.size());
  std::vector<unsigned> seen;
  for (unsigned e = 0; e < space.n_elements(); ++e)
  {
    seen.clear();
    for (unsigned i = 0; i < space.reference->n_dofs; ++i)
    {
      const unsigned dof = space.dofs_of(e)[i];
      for (unsigned k = samples.start[dof]; k < samples.start[dof + 1]; ++k)
      {
        const GridPoint &p = samples.points[k];
        const auto is_twin = [&](const unsigned other)
        {
          const GridPoint &q = samples.points[other];
          return p[0] == q[0] && p[1] == q[1] && p[2] == q[2];
        };
        // Mostly all nodes have the same hats, in the same order.
        const auto likely = seen.begin() + std::min<std::ptrdiff_t>(k - samples.start[dof],
                                                                    seen.end() - seen.begin());
        const auto twin = likely != seen.end() && is_twin(*likely)
                              ? likely
                              : std::find_if(seen.begin(), seen.end(), is_twin);
        twin == seen.end() ? seen.push_back(k) : sets.unite(*twin, k);
      }
    }
  }
  return sets;
}
} // namespace

PieceHats::PieceHats(const Subdomain &piece, const BathGrid &grid)
{
  const Space &space = SubdomainAccess::space(piece);
  Samples samples;
  for (unsigned dof = 0; dof < space.n_dofs(); ++dof)
    samples.add_node(piece.point(dof), grid);

  SparseMatrix &hats = at_nodes;
  const std::vector<unsigned> shard_of = connect_samples(space, samples).labels(hats.n_columns);
  if (hats.n_columns >> local_bits != 0)
    throw InputError("The bath's grid is too fine. Raise 'Tissue/Reduction/Bath spacing'.");
  points.resize(hats.n_columns);
  for (std::size_t k = 0; k < shard_of.size(); ++k)
    points[shard_of[k]] = samples.points[k];
  std::vector<unsigned> order = consecutive(0, hats.n_columns);
  std::stable_sort(order.begin(), order.end(),
                   [&](const unsigned a, const unsigned b) { return points[a] < points[b]; });
  hats.row_start = std::move(samples.start);
  hats.columns = pick(places_in(order, order.size()), shard_of);
  hats.values = std::move(samples.values);
  points = pick(points, order);
}

double pair_shards(const PieceHats &own, const unsigned i, const PieceHats &other, const unsigned j,
                   const GridPoint &offset, std::vector<std::pair<unsigned, unsigned>> &pairs)
{
  double weight = 0;
  for (unsigned k = own.at_nodes.row_start[i]; k < own.at_nodes.row_start[i + 1]; ++k)
  {
    const unsigned shard = own.at_nodes.columns[k];
    const GridPoint &p = own.points[shard];
    const GridPoint wanted{p[0] + offset[0], p[1] + offset[1], p[2] + offset[2]};
    for (unsigned l = other.at_nodes.row_start[j]; l < other.at_nodes.row_start[j + 1]; ++l)
      if (const unsigned twin = other.at_nodes.columns[l]; other.points[twin] == wanted)
      {
        pairs.emplace_back(shard, twin);
        weight += own.at_nodes.values[k];
      }
  }
  return weight;
}
} // namespace emi
