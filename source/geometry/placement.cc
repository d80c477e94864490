#include "geometry/placement.h"

#include "base/assertions.h"
#include "base/boxes.h"
#include "base/communicators.h"
#include "base/route.h"

#include <p8est_bits.h>
#include <p8est_communication.h>

#include <memory>

namespace emi
{
namespace
{
/// The deepest level whose octants p4est can number in 64 bits.
constexpr int finest = 18;

/// The subdomains in an octant. Its number counts those of the finest level, in Morton's order.
struct Bin
{
  std::uint64_t first_octant;
  double work;
  std::uint64_t n_subdomains;
};

std::uint64_t octants_in(const int level)
{
  return std::uint64_t{1} << (3 * (finest - level));
}

/// For each site, the octant of the finest level that it lies in.
std::vector<std::uint64_t> octants_of(MPI_Comm comm, const std::vector<Site> &sites)
{
  Box box;
  for (const Site &site : sites)
    box.include(site.centre);
  box = union_of_ranks(comm, box);

  // The tree is nearly a cube. Along each axis the box fills a half of it, a quarter or so on, and
  // thus the tree's cuts halve the box.
  Point edges = box.upper - box.lower;
  const double longest = std::max({edges[0], edges[1], edges[2], 1e-30});
  for (double &edge : edges)
    edge =
        edge > 1e-6 * longest ? edge * std::exp2(std::round(std::log2(longest / edge))) : longest;

  std::vector<std::uint64_t> octants;
  for (const Site &site : sites)
  {
    const auto coordinate = [&](const unsigned d)
    {
      const double share = (site.centre[d] - box.lower[d]) / edges[d] * (1 - 1e-9);
      Assert(share >= 0 && share < 1, ExcMessage("Every centre is a point of the tree."));
      return static_cast<p4est_qcoord_t>(share * (1 << finest)) * P8EST_QUADRANT_LEN(finest);
    };
    p8est_quadrant_t octant{};
    octant.level = finest;
    octant.x = coordinate(0);
    octant.y = coordinate(1);
    octant.z = coordinate(2);
    octants.push_back(p8est_quadrant_linear_id(&octant, finest));
  }
  return octants;
}

/// One octree, spread over the ranks. A flat tissue leaves a part of it empty.
class Tree
{
public:
  Tree(MPI_Comm comm, const double total_work)
      : comm(comm),
        total_work(total_work),
        // Beyond a few hundred leaves for each rank, the balance gains nothing.
        largest_work(total_work / (256. * mpi::size(comm))),
        forest(p8est_new(mpi::private_twin(comm), cube.get(), 0, nullptr, this), p8est_destroy)
  {
  }

  int rank_at(const std::uint64_t number) const
  {
    p8est_quadrant_t octant{};
    p8est_quadrant_set_morton(&octant, finest, number);
    return p8est_comm_find_owner(forest.get(), 0, &octant, 0);
  }

  /**
   * Splits crowded leaves, down to @p level at most, and deals them out anew. Returns whether any
   * is still crowded. The ranks tell each other only their sums over the octants of that level.
   */
  bool refine(const int level, const std::vector<Site> &sites,
              const std::vector<std::uint64_t> &octants)
  {
    std::map<std::uint64_t, Bin> sums;
    for (std::size_t k = 0; k < sites.size(); ++k)
    {
      const std::uint64_t first = octants[k] - octants[k] % octants_in(level);
      Bin &bin = sums.try_emplace(first, Bin{first, 0, 0}).first->second;
      bin.work += sites[k].n_vertices;
      ++bin.n_subdomains;
    }
    bins.clear();
    for (const auto &[first, bin] : sums)
      bins.push_back(bin);
    bins =
        mpi::send(comm, std::move(bins), [&](const Bin &bin) { return rank_at(bin.first_octant); });
    std::sort(bins.begin(), bins.end(),
              [](const Bin &a, const Bin &b) { return a.first_octant < b.first_octant; });

    deepest = level;
    is_unfinished = false;
    p8est_refine(forest.get(), 1, must_split, nullptr);
    p8est_partition(forest.get(), 0, weight);
    return mpi::any(comm, is_unfinished);
  }

private:
  Bin contents(const p8est_quadrant_t &leaf) const
  {
    Bin all{p8est_quadrant_linear_id(&leaf, leaf.level) * octants_in(leaf.level), 0, 0};
    auto next = std::lower_bound(bins.begin(), bins.end(), all.first_octant,
                                 [](const Bin &bin, const std::uint64_t first)
                                 { return bin.first_octant < first; });
    for (; next != bins.end() && next->first_octant < all.first_octant + octants_in(leaf.level);
         ++next)
    {
      all.work += next->work;
      all.n_subdomains += next->n_subdomains;
    }
    return all;
  }

  static int must_split(p8est_t *forest, p4est_topidx_t, p8est_quadrant_t *leaf)
  {
    Tree &tree = *static_cast<Tree *>(forest->user_pointer);
    const Bin all = tree.contents(*leaf);
    const bool is_crowded = all.n_subdomains > 1 && all.work > tree.largest_work;
    tree.is_unfinished = tree.is_unfinished || (is_crowded && leaf->level == tree.deepest);
    return is_crowded && leaf->level < tree.deepest ? 1 : 0;
  }

  static int weight(p8est_t *forest, p4est_topidx_t, p8est_quadrant_t *leaf)
  {
    const Tree &tree = *static_cast<const Tree *>(forest->user_pointer);
    return static_cast<int>(1e9 * tree.contents(*leaf).work / tree.total_work);
  }

  MPI_Comm comm;
  double total_work;
  double largest_work; ///< Of a leaf that need not be split.
  std::unique_ptr<p8est_connectivity_t, void (*)(p8est_connectivity_t *)> cube{
      p8est_connectivity_new_unitcube(), p8est_connectivity_destroy};
  std::unique_ptr<p8est_t, void (*)(p8est_t *)> forest;

  // Of the present round.
  std::vector<Bin> bins; ///< Those in this rank's leaves, ascending.
  int deepest = 0;
  bool is_unfinished = false;
};
} // namespace

std::vector<std::int64_t> place_subdomains(MPI_Comm comm, const std::vector<Site> &sites)
{
  std::vector<std::int64_t> ids(sites.size());
  const auto first_id = static_cast<std::int64_t>(mpi::offset(comm, sites.size()));
  std::iota(ids.begin(), ids.end(), first_id);
  if (mpi::size(comm) == 1)
    return ids;

  double work = 0;
  for (const Site &site : sites)
    work += site.n_vertices;
  const std::vector<std::uint64_t> octants = octants_of(comm, sites);
  Tree tree(comm, std::max(mpi::sum(comm, work), 1e-30));
  for (int level = 2; level <= finest && tree.refine(level, sites, octants);)
    level += 2;
  return mpi::send(comm, std::move(ids),
                   [&](const std::int64_t id) { return tree.rank_at(octants[id - first_id]); });
}
} // namespace emi
