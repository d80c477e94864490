#include "views/cell_means.h"

#include "base/assertions.h"

#include <numeric>

namespace emi
{
CellPotentials::CellPotentials(const TissueSampling &tissue, const Potentials &potentials,
                               const bool takes_all)
    : potentials(potentials), place_of(tissue.cells().size(), no_index)
{
  tissue.visit_contact_unknowns(
      [&](const std::size_t c, const std::vector<GlobalIndex> &indices)
      {
        if (!takes_all && tissue.cells()[c].first_node < tissue.cells()[c].end_node)
          return;
        place_of[c] = bodies.size();
        bodies.push_back(indices.empty() ? 0 : potentials.bodies_of({indices[0]})[0]);
        for (const unsigned position : potentials.solution().layout().positions(indices))
          if (position != no_index)
            positions.items.push_back(position);
        positions.close();
      });
  is_needed = mpi::any(tissue.communicator(), !bodies.empty());
}

void CellPotentials::fill_in(std::vector<double> &values, const Selection &chosen) const
{
  if (!is_needed)
    return;
  const std::vector<double> &references = potentials.references();
  chosen.for_each(
      [&](const unsigned cell)
      {
        const unsigned k = place_of[cell];
        if (k == no_index)
          return;
        double sum = 0;
        for (const unsigned position : positions[k])
          sum += potentials.value_at(position);
        const unsigned n = positions.start[k + 1] - positions.start[k];
        values[cell] = n == 0 ? NAN : sum / n - references[bodies[k]];
      });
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

void CellVoltages::find(const std::vector<double> &at_nodes, const Selection &chosen,
                        std::vector<double> &values) const
{
  AssertDimension(at_nodes.size(), weights.size());
  values.resize(cells.size());
  chosen.for_each(
      [&](const unsigned c)
      {
        values[c] = std::transform_reduce(weights.data() + cells[c].first_node,
                                          weights.data() + cells[c].end_node,
                                          at_nodes.data() + cells[c].first_node, 0.);
      });
  without_membrane.fill_in(values, chosen);
}
} // namespace emi
