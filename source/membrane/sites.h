#pragma once

#include <emi/base/field.h>

#include <optional>
#include <vector>

namespace emi
{
/**
 * Where one ionic model keeps its states: at each of its nodes, or on patches of them.
 *
 * A patch sees the means over its area of the voltage and of the model's parameters, and its
 * current density applies at each of its nodes. "At nodes" means an array for all of a rank's
 * membrane nodes, of which this class touches only its own.
 */
class Sites
{
public:
  Sites() = default;

  /// Each of @p nodes is a site.
  explicit Sites(std::vector<unsigned> nodes) : members(std::move(nodes)) {}

  /// The share by which a property may vary within a patch.
  static constexpr double largest_spread = 0.02;

  /// Nodes with equal labels may share a patch.
  using Label = std::pair<std::int64_t, double>;

  /**
   * Makes a patch of the nodes with each of @p labels, and cuts it further until none of
   * @p properties varies by more than that. All three arrays are at nodes.
   */
  Sites(std::vector<unsigned> nodes, const std::vector<Label> &labels,
        const std::vector<double> &areas, const std::vector<std::vector<double>> &properties);

  /// Adds the patches of @p other after its own.
  void append(const Sites &other);

  std::size_t size() const { return has_patches() ? ends.size() : members.size(); }
  bool has_patches() const { return !ends.empty(); }

  /// The nodes, site by site.
  const std::vector<unsigned> &nodes() const { return members; }

  /// The first node of a site.
  unsigned node_of(const std::size_t site) const
  {
    return members[has_patches() ? begin(site) : site];
  }

  /// Calls `visit(patch, node, weight)` for each node of each patch.
  template <typename Visitor>
  void for_each(const Visitor &visit) const
  {
    for (unsigned patch = 0; patch < ends.size(); ++patch)
      for (std::size_t k = begin(patch); k < ends[patch]; ++k)
        visit(patch, members[k], weights[k]);
  }

  /// The site of a node, if it has one here. This searches through all.
  std::optional<std::size_t> site_of(unsigned node) const;

  /// The sites of those of some ascending @p nodes that have one here. Not for patches.
  std::vector<unsigned> sites_of(const std::vector<unsigned> &nodes) const;

  double mean(const double *at_nodes, std::size_t site) const;

  /// For each patch, the mean of the places of its @p nodes.
  std::vector<Place> middles(const std::vector<Place> &nodes) const;

  /// The mean at each site.
  void gather(const double *at_nodes, double *at_sites) const;

  /// Gives each node the value of its site.
  void scatter(const double *at_sites, double *at_nodes) const;

  /// The variance of the values over the area of a patch.
  double variance(const double *at_nodes, std::size_t patch) const;

private:
  std::size_t begin(const std::size_t patch) const { return patch == 0 ? 0 : ends[patch - 1]; }

  /// Makes patches of the members from @p first to @p last, which it reorders.
  void divide(std::size_t first, std::size_t last,
              const std::vector<std::vector<double>> &properties);

  std::vector<unsigned> members;
  std::vector<unsigned> ends;  ///< Of each patch, in #members.
  std::vector<double> weights; ///< Of each member. They sum to one in each patch.
};

/// Which of @p n equal slices of the interval from 0 to 1 a @p share lies in.
inline double slice_at(const double share, const double n)
{
  // Nodes of a lattice lie on the cuts, and rounding must not decide their side.
  return std::min(std::floor(share * n + 1e-6), n - 1);
}
} // namespace emi
