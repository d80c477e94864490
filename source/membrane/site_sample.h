#pragma once

#include "base/indices.h"
#include "membrane/membrane.h"

namespace emi
{
/// A copy of some sites of one region, which its model can read or advance apart from the run.
class SiteSample
{
public:
  /// @p at_nodes has v at all membrane nodes.
  SiteSample(const Membrane &membrane, const unsigned region, std::vector<unsigned> chosen,
             const double *at_nodes)
      : region(region), sites(std::move(chosen))
  {
    const Membrane::Region &own = membrane.regions()[region];
    for (const unsigned site : sites)
      voltage.push_back(own.sites.mean(at_nodes, site));
    for (const std::vector<double> &values : own.states)
      state_pointers.push_back(arrays.emplace_back(pick(values, sites)).data());
    for (const std::vector<double> &values : membrane.parameters_of(region))
      parameter_pointers.push_back(arrays.emplace_back(pick(values, sites)).data());
  }

  SiteSample(const SiteSample &) = delete;
  SiteSample &operator=(const SiteSample &) = delete;

  MembranePatch patch() const
  {
    return {voltage.size(), voltage.data(), state_pointers.data(), parameter_pointers.data()};
  }

  /// Moves the states by that @p share of the way back to the start of the last long step.
  void go_back(const Membrane &membrane, const double share)
  {
    for (std::size_t s = 0; s < state_pointers.size(); ++s)
      for (std::size_t k = 0; k < sites.size(); ++k)
        arrays[s][k] = share * membrane.states_at_start(region)[s][sites[k]] +
                       (1 - share) * membrane.states_at_end(region)[s][sites[k]];
  }

  const unsigned region;
  const std::vector<unsigned> sites;
  std::vector<double> voltage;

private:
  std::vector<std::vector<double>> arrays;
  std::vector<double *> state_pointers;
  std::vector<const double *> parameter_pointers;
};

/// Work on all sites goes through samples of this many, which stay in the cache.
constexpr unsigned sites_per_sample = 1024;
} // namespace emi
