#include "membrane/substeps.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace emi
{
namespace
{
/// So many sites go through the whole step together, while their copies stay in the cache.
constexpr std::size_t sites_at_once = 1024;

/// A switch is found to this many halvings of a tick. Sub-steps are counted in that unit.
constexpr unsigned tick_level = 3;

/// The k of the largest 2^k that divides @p n.
unsigned power_of_two_in(const std::uint64_t n)
{
  return __builtin_ctzll(n);
}

/**
 * Whether to keep a sub-step of 2^level units, whose @p error is a multiple of the tolerance.
 * Sets the @p next one's level, which counts from that of a tick.
 */
bool judge(const double error, const bool has_switched, const unsigned level, double &next)
{
  const double own = static_cast<double>(level) - tick_level;
  if (has_switched && level > 0)
  {
    next = own - 1;
    return false;
  }
  // The error goes with the square of the length. NaN counts as too large.
  if (own < 0)
    next = 0;
  else if (!(error <= 1))
    next = std::max(own - 1, 0.);
  else
    next = error < 0.25 ? std::max(next, own + 1) : own;
  return error <= 2 || own <= 0;
}
} // namespace

void Substeps::Copies::gather(const double *const *arrays, const std::size_t n_arrays,
                              const std::vector<unsigned> &sites)
{
  const std::size_t n = sites.size();
  values.resize(std::max(values.size(), n_arrays * n));
  rows.resize(n_arrays);
  const bool is_one_stretch = sites.back() - sites.front() + 1 == n;
  for (std::size_t a = 0; a < n_arrays; ++a)
  {
    rows[a] = &values[a * n];
    if (is_one_stretch)
      std::copy_n(arrays[a] + sites.front(), n, rows[a]);
    else
      for (std::size_t k = 0; k < n; ++k)
        rows[a][k] = arrays[a][sites[k]];
  }
}

void Substeps::advance(IonicModel &model, const Problem &problem, const std::uint64_t n_ticks,
                       const Settings &settings, const std::vector<unsigned> &left_out)
{
  variables.assign(problem.states, problem.states + model.states.size());
  variables.push_back(problem.voltage);
  stopped_clock = problem.stops_clock ? model.time_state : std::nullopt;
  negligible_sizes.clear();
  for (std::size_t s = 0; s < model.states.size(); ++s)
    negligible_sizes.push_back(model.negligible_size(s));
  const std::uint64_t n_units = n_ticks << tick_level;
  units_done.assign(problem.size, 0);
  for (const unsigned site : left_out)
    units_done[site] = n_units;
  const auto drop_finished = [&](std::vector<unsigned> &sites)
  {
    sites.erase(std::remove_if(sites.begin(), sites.end(),
                               [&](const unsigned site) { return units_done[site] == n_units; }),
                sites.end());
  };
  sites_at_level.resize(power_of_two_in(n_units) + 1);
  branches.resize(problem.size);
  has_branches = model.mark_branches(
      {problem.size, problem.voltage, problem.states, problem.parameters}, branches.data());

  std::vector<unsigned> active;
  for (std::size_t first = 0; first < problem.size; first += sites_at_once)
  {
    active.resize(std::min(sites_at_once, problem.size - first));
    std::iota(active.begin(), active.end(), first);
    for (drop_finished(active); !active.empty(); drop_finished(active))
    {
      // A sub-step starts at a multiple of its length, so that none passes the end.
      for (const unsigned site : active)
        sites_at_level[std::min(static_cast<unsigned>(problem.levels[site] + tick_level),
                                power_of_two_in(n_units - units_done[site]))]
            .push_back(site);
      for (unsigned level = 0; level < sites_at_level.size(); ++level)
        if (std::vector<unsigned> &sites = sites_at_level[level]; !sites.empty())
        {
          attempt(model, problem, sites, level, settings);
          sites.clear();
        }
    }
  }
}

void Substeps::take_step(IonicModel &model, Copies &copies, const double length)
{
  double *v = copies.rows.back();
  model.advance_then_current({current.size(), v, copies.rows.data(), parameters.rows.data()},
                             length, current.data());
  if (stopped_clock)
    std::fill_n(copies.rows[*stopped_clock], current.size(), 0.);
  const double *drive = forcing.rows[0];
  const double *factor = forcing.rows[1];
  for (std::size_t k = 0; k < current.size(); ++k)
    v[k] += length * (drive[k] - factor[k] * current[k]);
}

void Substeps::estimate_errors(const Settings &settings)
{
  errors.resize(current.size());
  for (std::size_t k = 0; k < errors.size(); ++k)
    errors[k] = std::abs(halves.rows.back()[k] - whole.rows.back()[k]) / settings.tolerance;
  for (std::size_t s = 0; s < negligible_sizes.size(); ++s)
  {
    const double *fine = halves.rows[s];
    const double *coarse = whole.rows[s];
    const double negligible = negligible_sizes[s];
    if (negligible >= Box::far)
      continue;
    for (std::size_t k = 0; k < errors.size(); ++k)
      errors[k] =
          std::max(errors[k], std::abs(fine[k] - coarse[k]) /
                                  (settings.relative_tolerance * (std::abs(fine[k]) + negligible)));
  }
}

void Substeps::attempt(IonicModel &model, const Problem &problem,
                       const std::vector<unsigned> &sites, const unsigned level,
                       const Settings &settings)
{
  whole.gather(variables.data(), variables.size(), sites);
  halves.gather(variables.data(), variables.size(), sites);
  parameters.gather(problem.parameters, model.varying_parameters.size(), sites);
  forcing.gather(std::array{problem.drive, problem.factor}.data(), 2, sites);
  current.resize(sites.size());
  const double length =
      std::ldexp(settings.tick, static_cast<int>(level) - static_cast<int>(tick_level));
  take_step(model, whole, length);
  take_step(model, halves, length / 2);
  take_step(model, halves, length / 2);

  estimate_errors(settings);
  end_branches.resize(sites.size());
  if (has_branches)
    model.mark_branches(
        {sites.size(), halves.rows.back(), halves.rows.data(), parameters.rows.data()},
        end_branches.data());
  kept.clear();
  for (unsigned k = 0; k < sites.size(); ++k)
  {
    const bool has_switched = has_branches && std::abs(end_branches[k] - branches[sites[k]]) > 0;
    if (!judge(errors[k], has_switched, level, problem.levels[sites[k]]))
      continue;
    kept.push_back(k);
    units_done[sites[k]] += std::uint64_t{1} << level;
    branches[sites[k]] = end_branches[k];
  }

  // The same weights for all states keep the sum of a chain.
  for (std::size_t a = 0; a < variables.size(); ++a)
  {
    const double *fine = halves.rows[a];
    const double *coarse = whole.rows[a];
    if (double *values = variables[a] + sites.front();
        sites.back() - sites.front() + 1 == kept.size())
      for (std::size_t k = 0; k < kept.size(); ++k)
        values[k] = 2 * fine[k] - coarse[k];
    else
      for (const unsigned k : kept)
        variables[a][sites[k]] = 2 * fine[k] - coarse[k];
  }
}
} // namespace emi
