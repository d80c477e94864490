#include "membrane/excitability.h"

#include "membrane/site_sample.h"

namespace emi
{
namespace
{
/// In mV. Sodium channels open at the first, and calcium channels at the others.
constexpr std::array test_voltages{-40., -20., 0.};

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
} // namespace

std::vector<bool> find_excitable_cells(const Membrane &membrane,
                                       const std::vector<CellOutline> &cells,
                                       const std::vector<double> &voltage,
                                       const std::vector<bool> &has_fired)
{
  std::vector<unsigned> cell_of(voltage.size());
  std::vector<bool> is_excitable(cells.size());
  for (unsigned c = 0; c < cells.size(); ++c)
  {
    std::fill(cell_of.begin() + cells[c].first_node, cell_of.begin() + cells[c].end_node, c);
    is_excitable[c] = cells[c].first_node == cells[c].end_node;
  }

  for (unsigned r = 0; r < membrane.regions().size(); ++r)
  {
    const Membrane::Region &region = membrane.regions()[r];
    std::vector<unsigned> open;
    for (unsigned site = 0; site < region.sites.size(); ++site)
    {
      const unsigned cell = cell_of[region.sites.node_of(site)];
      if (has_fired[cell] && !region.states.empty())
        is_excitable[cell] = true;
      if (!is_excitable[cell])
        open.push_back(site);
      if (open.empty() || (open.size() < sites_per_sample && site + 1 < region.sites.size()))
        continue;
      const std::vector<bool> is_found = is_regenerative(membrane, r, open, voltage.data());
      for (std::size_t i = 0; i < open.size(); ++i)
        if (is_found[i])
          is_excitable[cell_of[region.sites.node_of(open[i])]] = true;
      open.clear();
    }
  }
  return is_excitable;
}
} // namespace emi
