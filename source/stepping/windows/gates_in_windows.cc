#include "stepping/windows/window_term.h"

namespace emi
{
namespace
{
/// A tick does what Gating does in a step.
class GatesInWindows final : public WindowTerm
{
public:
  GatesInWindows(Gating &gating, const CellNetwork &network, const double tick)
      : gating(gating), model(gating.junction_model()), network(network), length(tick)
  {
  }

  Elements gather(const Window &window, const Vector &u, const Vector &slopes) override
  {
    faces.clear();
    SparseMatrix rows;
    std::vector<double> weights;
    for (const unsigned face : window.links)
      if (const CellNetwork::Link &link = network.links[face]; link.conductance > 0)
      {
        faces.push_back(face);
        rows.columns.insert(rows.columns.end(), {link.plus, link.minus});
        rows.values.insert(rows.values.end(), {1, -1});
        rows.row_start.push_back(rows.columns.size());
        weights.push_back(length * link.conductance);
      }
    Elements elements(window, rows, u, slopes);
    elements.columns.push_back(std::move(weights));
    elements.columns.resize(present_share, std::vector<double>(faces.size(), 0.));
    for (std::vector<double> &values : gating.values_at(faces))
      elements.columns.push_back(std::move(values));
    return elements;
  }

  void begin_tick(Elements &elements, const unsigned tick, const Vector &deviations,
                  Vector &summand) override
  {
    elements.find_voltages(tick - 1, deviations, voltage);
    closed.assign(elements.size(), 1.);
    if (model.is_gated() && elements.size() > 0)
    {
      ModelColumns arrays(model, elements, first_state);
      tentative_states.resize(arrays.states.size());
      for (std::size_t s = 0; s < arrays.states.size(); ++s)
        arrays.states[s] = (tentative_states[s] = elements.columns[first_state + s]).data();
      model.advance(arrays.at(voltage), length);
      model.conductance(arrays.at(voltage), closed.data());
    }
    const std::vector<std::vector<double>> &columns = elements.columns;
    flows.resize(elements.size());
    for (unsigned k = 0; k < elements.size(); ++k)
    {
      // NaN lets the ticks fail. The common step then names the face.
      closed[k] = closed[k] >= 0 ? 1 - closed[k] * columns[present_share][k] : NAN;
      flows[k] = columns[weight][k] * closed[k] *
                 (columns[Elements::start][k] + tick * columns[Elements::slope][k]);
    }
    elements.add_flows(flows.data(), summand);
  }

  bool has_deficit() const override { return true; }

  void subtract_deficit(const Elements &elements, const Vector &x, Vector &summand) override
  {
    for (unsigned k = 0; k < elements.size(); ++k)
      flows[k] =
          -elements.columns[weight][k] * closed[k] * elements.voltages.row_times(k, x.data());
    elements.add_flows(flows.data(), summand);
  }

  void end_tick(Elements &elements, const unsigned tick, const Vector &deviations) override
  {
    elements.find_voltages(tick, deviations, end_voltage);
    for (unsigned k = 0; k < elements.size(); ++k)
    {
      elements.columns[sum_of_closed][k] += closed[k];
      elements.columns[sum_of_voltages][k] += end_voltage[k];
      elements.columns[sum_of_products][k] += closed[k] * end_voltage[k];
      voltage[k] = (voltage[k] + end_voltage[k]) / 2;
    }
    if (model.is_gated() && elements.size() > 0)
      model.advance(ModelColumns(model, elements, first_state).at(voltage), length);
  }

  // The long step takes the mean of the closed share times that of the voltage. The mean of their
  // product is larger by their covariance, which becomes a source.
  void scatter(Elements &elements, const Window &window, const WindowSolution &) override
  {
    const std::vector<std::vector<double>> &columns = elements.columns;
    Gating::Ticked ticked;
    ticked.faces = faces;
    ticked.states.assign(columns.begin() + first_state,
                         columns.begin() + first_state + static_cast<long>(model.states.size()));
    for (unsigned k = 0; k < faces.size(); ++k)
    {
      const CellNetwork::Link &link = network.links[faces[k]];
      const double mean = ticked.closed.emplace_back(columns[sum_of_closed][k] / window.n_ticks);
      const double flow = link.conductance *
                          (columns[sum_of_products][k] - mean * columns[sum_of_voltages][k]) /
                          window.n_ticks;
      ticked.sources.insert(ticked.sources.end(), {{link.plus, flow}, {link.minus, -flow}});
    }
    gating.take(std::move(ticked));
  }

private:
  enum Column
  {
    weight = Elements::first_own_column, ///< The face's entry in K.
    sum_of_closed,
    sum_of_voltages,
    sum_of_products,
    present_share, ///< The first of Gating::values_at().
    first_state
  };

  Gating &gating;
  JunctionModel &model;
  const CellNetwork &network;
  double length;

  std::vector<unsigned> faces; ///< The gathered ones.
  std::vector<std::vector<double>> tentative_states;
  std::vector<double> voltage;
  std::vector<double> end_voltage;
  std::vector<double> closed;
  std::vector<double> flows;
};
} // namespace

std::unique_ptr<WindowTerm> gates_in_windows(Gating &gating, const CellNetwork &network,
                                             const double tick)
{
  return std::make_unique<GatesInWindows>(gating, network, tick);
}
} // namespace emi
