#include "algebra/sparse_tools.h"
#include "stepping/windows/window_term.h"

namespace emi
{
namespace
{
/// A tick is the first-order step of a run with fixed steps.
class SitesInWindows final : public WindowTerm
{
public:
  SitesInWindows(Membrane &membrane, const unsigned region, const std::vector<double> &areas,
                 const double tick, TimeLevels &levels)
      : membrane(membrane), region(region), areas(areas), length(tick), levels(levels)
  {
  }

  Elements gather(const Window &window, const Vector &u, const Vector &slopes) override
  {
    const Membrane::Region &own = membrane.regions()[region];
    sites = own.sites.sites_of(window.nodes);
    SparseMatrix rows;
    std::vector<double> loads;
    unsigned place = 0;
    for (const unsigned site : sites)
    {
      while (window.nodes[place] != own.sites.node_of(site))
        ++place;
      append_row(rows, window.voltages, place);
      loads.push_back(-length * areas[window.nodes[place]] * membrane.scales_of(region)[site]);
    }
    Elements elements(window, rows, u, slopes);
    elements.columns.push_back(std::move(loads));
    elements.columns.emplace_back(sites.size(), 0.);
    for (const auto *arrays : {&own.states, &membrane.parameters_of(region)})
      for (const std::vector<double> &values : *arrays)
        elements.columns.push_back(pick(values, sites));
    return elements;
  }

  void begin_tick(Elements &elements, const unsigned tick, const Vector &deviations,
                  Vector &summand) override
  {
    if (elements.size() == 0)
      return;
    IonicModel &model = *membrane.regions()[region].model;
    elements.find_voltages(tick - 1, deviations, voltage);
    current.resize(voltage.size());
    model.advance_then_current(ModelColumns(model, elements, first_state).at(voltage), length,
                               current.data());
    for (unsigned k = 0; k < current.size(); ++k)
    {
      elements.columns[sum_of_currents][k] += current[k];
      current[k] *= elements.columns[load][k];
    }
    elements.add_flows(current.data(), summand);
  }

  void scatter(Elements &elements, const Window &window, const WindowSolution &solution) override
  {
    const Membrane::Region &own = membrane.regions()[region];
    voltage.resize(sites.size());
    for (unsigned k = 0; k < sites.size(); ++k)
    {
      levels.next.current[own.sites.node_of(sites[k])] += membrane.scales_of(region)[sites[k]] *
                                                          elements.columns[sum_of_currents][k] /
                                                          window.n_ticks;
      voltage[k] = elements.columns[Elements::start][k] +
                   window.n_ticks * elements.columns[Elements::slope][k] +
                   elements.voltages.row_times(k, solution.last.data());
    }
    membrane.set_sites(region, sites, ModelColumns(*own.model, elements, first_state).at(voltage));
  }

private:
  enum Column
  {
    load = Elements::first_own_column, ///< What a unit of the model's current adds in a tick.
    sum_of_currents,
    first_state
  };

  Membrane &membrane;
  unsigned region;
  const std::vector<double> &areas;
  double length;
  TimeLevels &levels;

  std::vector<unsigned> sites; ///< The gathered ones.
  std::vector<double> voltage;
  std::vector<double> current;
};
} // namespace

std::unique_ptr<WindowTerm> sites_in_windows(Membrane &membrane, const unsigned region,
                                             const std::vector<double> &areas, const double tick,
                                             TimeLevels &levels)
{
  return std::make_unique<SitesInWindows>(membrane, region, areas, tick, levels);
}
} // namespace emi
