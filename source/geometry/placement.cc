#include "geometry/placement.h"

#include "base/mpi.h"

#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_generator.h>

#include <numeric>
#include <unordered_map>

namespace emi
{
namespace
{
/// A grid of nearly cubic leaves over a box: trees, all refined equally.
class Leaves
{
public:
  Leaves(const Box &box, const unsigned dimension, const double n_wanted)
      : box(box), trees(dimension, 1)
  {
    // Shrink the leaves until there are enough. An axis along which the box is flat keeps one.
    const Point extent = box.upper - box.lower;
    double step = std::max(box.diameter(), 1e-30);
    const auto count = [&](const unsigned d) { return std::floor(extent[d] / step) + 1; };
    for (unsigned round = 0; round < 400 && count(0) * count(1) * count(2) < n_wanted; ++round)
      step *= 0.9;

    double shortest = Box::far;
    for (unsigned d = 0; d < dimension; ++d)
      shortest = std::min(shortest, count(d));
    level = static_cast<unsigned>(std::max(std::floor(std::log2(shortest)) - 1, 0.));
    for (unsigned d = 0; d < dimension; ++d)
      trees[d] = static_cast<unsigned>(std::ceil(count(d) / (1U << level)));
  }

  unsigned along(const unsigned d) const { return trees[d] << level; }

  /// The number of the leaf at a point whose coordinates count leaves.
  template <typename Coordinates>
  std::int64_t number(const Coordinates &p) const
  {
    std::int64_t leaf = 0;
    for (unsigned d = trees.size(); d-- > 0;)
      leaf = leaf * along(d) + std::min(static_cast<unsigned>(p[d]), along(d) - 1);
    return leaf;
  }

  std::int64_t leaf_at(const Point &position) const
  {
    Point scaled;
    for (unsigned d = 0; d < trees.size(); ++d)
      if (box.upper[d] > box.lower[d])
        scaled[d] = (position[d] - box.lower[d]) / (box.upper[d] - box.lower[d]) * along(d);
    return number(scaled);
  }

  Box box;
  std::vector<unsigned> trees;
  unsigned level = 0;
};

template <int dim>
std::vector<std::int64_t> partition(MPI_Comm comm, const Leaves &leaves, const double total_work,
                                    const std::int64_t n,
                                    const std::function<Site(std::int64_t)> &site_of)
{
  dealii::parallel::distributed::Triangulation<dim> forest(comm);
  dealii::Point<dim> corner;
  for (unsigned d = 0; d < dim; ++d)
    corner[d] = leaves.along(d);
  dealii::GridGenerator::subdivided_hyper_rectangle(forest, leaves.trees, {}, corner);
  forest.refine_global(leaves.level);

  const auto own_leaves = [&]
  {
    std::unordered_map<std::int64_t, double> work;
    for (const auto &leaf : forest.active_cell_iterators())
      if (leaf->is_locally_owned())
        work[leaves.number(leaf->center())] = 0;
    return work;
  };

  auto work = own_leaves();
  for (std::int64_t id = 0; id < n; ++id)
  {
    const Site site = site_of(id);
    if (const auto leaf = work.find(leaves.leaf_at(site.centre)); leaf != work.end())
      leaf->second += site.n_vertices;
  }
  forest.signals.weight.connect(
      [&](const auto &leaf, auto /*status*/)
      {
        return static_cast<unsigned>(
            std::ceil(1e9 * work[leaves.number(leaf->center())] / total_work));
      });
  forest.repartition();

  work = own_leaves();
  std::vector<std::int64_t> ids;
  for (std::int64_t id = 0; id < n; ++id)
    if (work.count(leaves.leaf_at(site_of(id).centre)) != 0)
      ids.push_back(id);
  return ids;
}
} // namespace

std::vector<std::int64_t> place_subdomains(MPI_Comm comm, const unsigned dimension,
                                           const std::int64_t n_subdomains,
                                           const std::function<Site(std::int64_t)> &site_of)
{
  if (mpi::size(comm) == 1)
  {
    std::vector<std::int64_t> ids(n_subdomains);
    std::iota(ids.begin(), ids.end(), 0);
    return ids;
  }

  Box box;
  double total_work = 0;
  for (std::int64_t id = 0; id < n_subdomains; ++id)
  {
    const Site site = site_of(id);
    box.include(site.centre);
    total_work += site.n_vertices;
  }
  // p4est keeps siblings together, so a family of leaves should hold about one subdomain. Beyond
  // a few hundred families per rank, the balance gains nothing.
  const double n_families = std::min(static_cast<double>(n_subdomains), 256. * mpi::size(comm));
  const Leaves leaves(box, dimension, n_families * (1U << dimension));
  return dimension == 2 ? partition<2>(comm, leaves, total_work, n_subdomains, site_of)
                        : partition<3>(comm, leaves, total_work, n_subdomains, site_of);
}
} // namespace emi
