#include "views/cell_means.h"

#include "base/assertions.h"

#include <numeric>

namespace emi
{
CellPotentials::CellPotentials(const TissueSampling &tissue, const Potentials &potentials,
                               const bool takes_all)
    : potentials(potentials)
{
  tissue.visit_contact_unknowns(
      [&](const std::size_t c, const std::vector<GlobalIndex> &indices)
      {
        if (!takes_all && tissue.cells()[c].first_node < tissue.cells()[c].end_node)
          return;
        cells.push_back(c);
        bodies.push_back(indices.empty() ? 0 : potentials.bodies_of({indices[0]})[0]);
        for (const unsigned position : potentials.solution().layout().positions(indices))
          if (position != no_index)
            positions.items.push_back(position);
        positions.close();
      });
  is_needed = mpi::any(tissue.communicator(), !cells.empty());
}

void CellPotentials::fill_in(std::vector<double> &values) const
{
  if (!is_needed)
    return;
  const std::vector<double> &references = potentials.references();
  const Vector &u = potentials.solution();
  for (unsigned k = 0; k < cells.size(); ++k)
  {
    double sum = 0;
    for (const unsigned position : positions[k])
      sum += u[position];
    const unsigned n = positions.start[k + 1] - positions.start[k];
    values[cells[k]] = n == 0 ? NAN : sum / n - references[bodies[k]];
  }
}

CellVoltages::CellVoltages(const TissueSampling &tissue, const Potentials &potentials)
    : cells(tissue.cells()),
      weights(tissue.node_areas()),
      without_membrane(tissue, potentials, false)
{
  for (const CellOutline &cell : cells)
  {
    const double area =
        std::accumulate(weights.begin() + cell.first_node, weights.begin() + cell.end_node, 0.);
    for (unsigned i = cell.first_node; i < cell.end_node; ++i)
      weights[i] /= area;
  }
}

std::vector<double> CellVoltages::of(const std::vector<double> &at_nodes) const
{
  AssertDimension(at_nodes.size(), weights.size());
  std::vector<double> values;
  values.reserve(cells.size());
  for (const CellOutline &cell : cells)
    values.push_back(std::transform_reduce(weights.data() + cell.first_node,
                                           weights.data() + cell.end_node,
                                           at_nodes.data() + cell.first_node, 0.));
  without_membrane.fill_in(values);
  return values;
}
} // namespace emi
