#include "membrane/excitability.h"

#include "membrane/site_sample.h"

namespace emi
{
namespace
{
/// In mV. Sodium channels open at the first, and calcium channels at the others.
constexpr std::array test_voltages{-40., -20., 0.};

/// Of a cell's membrane. The edge of a region often leaves a sliver of another model on a cell.
constexpr double least_share = 0.2;
constexpr double least_share_if_fired = 0.05;

// In ms.
constexpr double test_step = 0.1;
constexpr unsigned n_test_steps = 100;

/// Whether the current at some test voltage turns inward, and more so than at the one before.
std::vector<bool> is_regenerative(const Membrane &membrane, const unsigned region,
                                  const std::vector<unsigned> &sites, const double *at_nodes)
{
  IonicModel &model = *membrane.regions()[region].model;
  const SiteSample present(membrane, region, sites, at_nodes);
  std::vector<double> before(sites.size());
  model.current(present.patch(), before.data());
  std::vector<bool> is_found(sites.size(), false);
  std::size_t n_left = sites.size();
  std::vector<double> current(sites.size());
  for (const double voltage : test_voltages)
  {
    SiteSample clamped(membrane, region, sites, at_nodes);
    for (double &v : clamped.voltage)
      v = std::max(v, voltage);
    std::vector<double> least(sites.size(), Box::far);
    for (unsigned k = 0; k < (model.states.empty() ? 1 : n_test_steps) && n_left > 0; ++k)
    {
      model.advance(clamped.patch(), test_step);
      model.current(clamped.patch(), current.data());
      for (std::size_t i = 0; i < sites.size(); ++i)
      {
        least[i] = std::min(least[i], current[i]);
        if (!is_found[i] && current[i] < std::min(before[i], 0.))
        {
          is_found[i] = true;
          --n_left;
        }
      }
    }
    before = least;
  }
  return is_found;
}

/// 1 for each site that can fire. One with states whose cell has fired may just be refractory.
std::vector<double> active_sites(const Membrane &membrane, const unsigned r,
                                 const std::vector<double> &voltage,
                                 const std::vector<bool> &of_fired_cell)
{
  const Membrane::Region &region = membrane.regions()[r];
  std::vector<double> is_active(region.sites.size(), 1.);
  std::vector<unsigned> open;
  for (unsigned site = 0; site < is_active.size(); ++site)
  {
    if (region.states.empty() || !of_fired_cell[region.sites.node_of(site)])
      open.push_back(site);
    if (open.empty() || (open.size() < sites_per_sample && site + 1 < is_active.size()))
      continue;
    const std::vector<bool> is_found = is_regenerative(membrane, r, open, voltage.data());
    for (std::size_t i = 0; i < open.size(); ++i)
      is_active[open[i]] = is_found[i] ? 1 : 0;
    open.clear();
  }
  return is_active;
}
} // namespace

std::vector<bool> find_excitable_cells(const Membrane &membrane,
                                       const std::vector<CellOutline> &cells,
                                       const std::vector<double> &areas,
                                       const std::vector<double> &voltage,
                                       const std::vector<bool> &has_fired)
{
  std::vector<bool> of_fired_cell(voltage.size());
  for (std::size_t c = 0; c < cells.size(); ++c)
    std::fill(of_fired_cell.begin() + cells[c].first_node,
              of_fired_cell.begin() + cells[c].end_node, has_fired[c]);
  std::vector<double> is_active(voltage.size());
  for (unsigned r = 0; r < membrane.regions().size(); ++r)
    membrane.regions()[r].sites.scatter(active_sites(membrane, r, voltage, of_fired_cell).data(),
                                        is_active.data());

  std::vector<bool> is_excitable;
  for (std::size_t c = 0; c < cells.size(); ++c)
  {
    double whole = 0;
    double active = 0;
    for (unsigned i = cells[c].first_node; i < cells[c].end_node; ++i)
    {
      whole += areas[i];
      active += areas[i] * is_active[i];
    }
    is_excitable.push_back(active >= (has_fired[c] ? least_share_if_fired : least_share) * whole);
  }
  return is_excitable;
}
} // namespace emi
