#include "membrane/sites.h"

#include "base/assertions.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace emi
{
Sites::Sites(std::vector<unsigned> nodes, const std::vector<Label> &labels,
             const std::vector<double> &areas, const std::vector<std::vector<double>> &properties)
    : members(std::move(nodes))
{
  std::stable_sort(members.begin(), members.end(),
                   [&](const unsigned a, const unsigned b) { return labels[a] < labels[b]; });
  for (std::size_t first = 0, last = 0; first < members.size(); first = last)
  {
    while (last < members.size() && labels[members[last]] == labels[members[first]])
      ++last;
    divide(first, last, properties);
  }

  // The corners of quadratic triangles have areas of zero or less.
  for (const unsigned node : members)
    weights.push_back(std::abs(areas[node]) + 1e-40);
  for (std::size_t patch = 0; patch < ends.size(); ++patch)
  {
    const double area = std::accumulate(&weights[begin(patch)], weights.data() + ends[patch], 0.);
    for (std::size_t k = begin(patch); k < ends[patch]; ++k)
      weights[k] /= area;
  }
}

void Sites::append(const Sites &other)
{
  for (const unsigned end : other.ends)
    ends.push_back(members.size() + end);
  members.insert(members.end(), other.members.begin(), other.members.end());
  weights.insert(weights.end(), other.weights.begin(), other.weights.end());
}

void Sites::divide(const std::size_t first, const std::size_t last,
                   const std::vector<std::vector<double>> &properties)
{
  unsigned *const from = members.data() + first;
  unsigned *const to = members.data() + last;
  for (const std::vector<double> &values : properties)
  {
    const auto [lowest, highest] = std::minmax_element(
        from, to, [&](const unsigned a, const unsigned b) { return values[a] < values[b]; });
    const double low = values[*lowest];
    const double high = values[*highest];
    if (high - low <= largest_spread * std::max(std::abs(low), std::abs(high)) + 1e-300)
      continue;
    // Off the middle, where evenly spaced values would lie.
    const double cut = 0.513 * low + 0.487 * high;
    const std::size_t middle =
        std::stable_partition(from, to, [&](const unsigned node) { return values[node] < cut; }) -
        members.data();
    divide(first, middle, properties);
    divide(middle, last, properties);
    return;
  }
  ends.push_back(last);
}

std::optional<std::size_t> Sites::site_of(const unsigned node) const
{
  const std::size_t k = std::find(members.begin(), members.end(), node) - members.begin();
  if (k == members.size())
    return std::nullopt;
  return has_patches() ? std::upper_bound(ends.begin(), ends.end(), k) - ends.begin() : k;
}

std::vector<unsigned> Sites::sites_of(const std::vector<unsigned> &nodes) const
{
  Assert(!has_patches(), ExcMessage("Only sites that are single nodes ascend."));
  std::vector<unsigned> sites;
  auto next = members.begin();
  for (const unsigned node : nodes)
  {
    if (next != members.end() && *next < node)
      next = std::lower_bound(next, members.end(), node);
    if (next != members.end() && *next == node)
      sites.push_back(next++ - members.begin());
  }
  return sites;
}

double Sites::mean(const double *at_nodes, const std::size_t site) const
{
  if (!has_patches())
    return at_nodes[members[site]];
  double sum = 0;
  for (std::size_t k = begin(site); k < ends[site]; ++k)
    sum += weights[k] * at_nodes[members[k]];
  return sum;
}

std::vector<Place> Sites::middles(const std::vector<Place> &nodes) const
{
  std::vector<Place> places;
  for (std::size_t patch = 0; patch < ends.size(); ++patch)
    places.push_back(nodes[node_of(patch)]);
  for_each(
      [&](const unsigned patch, const unsigned node, const double weight)
      {
        const Place &first = nodes[node_of(patch)];
        places[patch].position =
            places[patch].position + weight * (nodes[node].position - first.position);
        places[patch].along += weight * (nodes[node].along - first.along);
      });
  return places;
}

void Sites::gather(const double *at_nodes, double *at_sites) const
{
  if (!has_patches())
    for (std::size_t k = 0; k < members.size(); ++k)
      at_sites[k] = at_nodes[members[k]];
  for (std::size_t patch = 0; patch < ends.size(); ++patch)
  {
    // As a change from one node's value, so that a constant stays exact.
    const double base = at_nodes[node_of(patch)];
    double change = 0;
    for (std::size_t k = begin(patch); k < ends[patch]; ++k)
      change += weights[k] * (at_nodes[members[k]] - base);
    at_sites[patch] = base + change;
  }
}

void Sites::scatter(const double *at_sites, double *at_nodes) const
{
  if (!has_patches())
    for (std::size_t k = 0; k < members.size(); ++k)
      at_nodes[members[k]] = at_sites[k];
  for (std::size_t patch = 0; patch < ends.size(); ++patch)
    for (std::size_t k = begin(patch); k < ends[patch]; ++k)
      at_nodes[members[k]] = at_sites[patch];
}

double Sites::variance(const double *at_nodes, const std::size_t patch) const
{
  const double base = at_nodes[node_of(patch)];
  double mean = 0;
  double mean_square = 0;
  for (std::size_t k = begin(patch); k < ends[patch]; ++k)
  {
    const double change = at_nodes[members[k]] - base;
    mean += weights[k] * change;
    mean_square += weights[k] * change * change;
  }
  return mean_square - mean * mean;
}
} // namespace emi
