#include "output/fields/cell_grid.h"

#include "base/boxes.h"

namespace emi
{
namespace
{
class CellGrid final : public FieldGrid
{
public:
  explicit CellGrid(const RunView &run)
  {
    data = boxes_of_cells(run);
    data.cell_labels.emplace_back("kind", std::vector<std::int32_t>(data.n_cells(), in_cell));
    const std::vector<float> zeros(data.n_cells(), 0.F);
    data.cell_data = {{"membrane_voltage", zeros}, {"potential", zeros}};
    for (const auto &[name, values] : run.recorded_states())
      data.cell_data.emplace_back(array_of_state(name), zeros);
    for (const std::string &ion : run.ions())
      data.cell_data.emplace_back(array_of_ion(ion), zeros);
    for (const CellOutline &cell : run.cells())
    {
      point_blocks.push_back({{0, cell.number, 0}, 1U << run.dimension()});
      cell_blocks.push_back({{0, cell.number, 0}, 1});
    }
  }

  void set_values(const RunView &run) override
  {
    std::vector<double> values = run.cell_voltages();
    data.cell_data[0].second.assign(values.begin(), values.end());
    values = run.cell_potentials();
    data.cell_data[1].second.assign(values.begin(), values.end());
    const RunView::NamedArrays &states = run.recorded_states();
    for (std::size_t s = 0; s < states.size(); ++s)
      for (std::size_t c = 0; c < run.cells().size(); ++c)
        data.cell_data[2 + s].second[c] =
            mean_over(run.cells()[c], states[s].second, run.node_areas());
    for (unsigned ion = 0; ion < run.ions().size(); ++ion)
    {
      values = run.concentration_at_membrane(ion);
      for (std::size_t c = 0; c < run.cells().size(); ++c)
        data.cell_data[2 + states.size() + ion].second[c] =
            mean_over(run.cells()[c], values, run.node_areas());
    }
  }

private:
  /// Over the part of the membrane that has a value.
  static float mean_over(const CellOutline &cell, const std::vector<double> &values,
                         const std::vector<double> &areas)
  {
    double sum = 0;
    double area = 0;
    for (unsigned i = cell.first_node; i < cell.end_node; ++i)
      if (!std::isnan(values[i]))
      {
        sum += areas[i] * values[i];
        area += areas[i];
      }
    return static_cast<float>(sum / area);
  }
};
} // namespace

VtuWriter boxes_of_cells(const RunView &run)
{
  constexpr std::array<unsigned, 8> vtk_order{0, 1, 3, 2, 4, 5, 7, 6};
  constexpr std::uint8_t quadrilateral = 9;
  constexpr std::uint8_t hexahedron = 12;
  const unsigned n_corners = 1U << run.dimension();
  VtuWriter grid;
  std::vector<std::int32_t> numbers;
  for (const CellOutline &cell : run.cells())
  {
    grid.add_cell(n_corners == 4 ? quadrilateral : hexahedron, vtk_order.data(), n_corners,
                  grid.n_points());
    for (unsigned c = 0; c < n_corners; ++c)
      grid.add_point(corner_of(cell.body, c));
    numbers.push_back(static_cast<std::int32_t>(cell.number));
  }
  grid.cell_labels.emplace_back("cell", std::move(numbers));
  return grid;
}

std::unique_ptr<FieldGrid> cell_grid(const RunView &run)
{
  return std::make_unique<CellGrid>(run);
}
} // namespace emi
