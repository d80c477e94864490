#include "ions/medium.h"

#include "algebra/row_builder.h"

#include <emi/base/error.h>

namespace emi
{
Medium::Medium(const TissueAnatomy &tissue, const std::vector<MediumPart> &parts,
               const IndexLayout &solver_layout)
    : dimension(tissue.dimension())
{
  Vector holders(solver_layout);
  Vector bath_holders(solver_layout);
  Vector sums(solver_layout);
  for (const MediumPart &part : parts)
  {
    const std::vector<unsigned> places = solver_layout.positions(part.indices);
    for (std::size_t i = 0; i < places.size(); ++i)
    {
      ++holders[places[i]];
      bath_holders[places[i]] += part.is_cleft ? 0 : 1;
      sums[places[i]] += part.volumes[i];
    }
  }
  for (Vector *vector : {&holders, &bath_holders, &sums})
    vector->sum_copies();

  std::vector<GlobalIndex> indices;
  for (unsigned i = 0; i < solver_layout.size(); ++i)
    if (holders[i] > 0)
    {
      in_solver.push_back(i);
      is_in_bath.push_back(static_cast<char>(bath_holders[i] > 0));
      for (unsigned lane = 0; lane < n_lanes; ++lane)
        indices.push_back(n_lanes * solver_layout.index(i) + lane);
    }
  volumes = at_nodes(sums);
  lanes = IndexLayout(solver_layout.communicator(), std::move(indices));
  assemble(parts, solver_layout);
  find_positions(tissue, solver_layout);
}

std::vector<double> Medium::at_nodes(const Vector &of_solver) const
{
  std::vector<double> values(size());
  for (unsigned i = 0; i < size(); ++i)
    values[i] = of_solver[in_solver[i]];
  return values;
}

void Medium::assemble(const std::vector<MediumPart> &parts, const IndexLayout &solver_layout)
{
  const std::vector<unsigned> node_at = places_in(in_solver, solver_layout.size());
  std::vector<unsigned> nodes; // Of the rows of all parts in turn.
  std::vector<std::pair<const MediumPart *, unsigned>> part_and_first_row;
  std::size_t n_entries = 0;
  for (const MediumPart &part : parts)
  {
    part_and_first_row.resize(nodes.size() + part.indices.size(), {&part, nodes.size()});
    for (const unsigned position : solver_layout.positions(part.indices))
      nodes.push_back(node_at[position]);
    n_entries += part.matrix->values.size();
  }

  const IndexLists summands = IndexLists::places_of(nodes, size());
  RowBuilder rows(size(), n_entries);
  Vector sums(solver_layout);
  for (unsigned node = 0; node < size(); ++node)
  {
    for (const unsigned row : summands[node])
    {
      const auto [part, first] = part_and_first_row[row];
      const SparseMatrix &local = *part->matrix;
      for (unsigned k = local.row_start[row - first]; k < local.row_start[row - first + 1]; ++k)
      {
        const unsigned column = nodes[first + local.columns[k]];
        rows.add(column, part->factor * local.values[k]);
        sums[in_solver[node]] += column == node ? part->factor * local.values[k] : 0;
      }
    }
    // Cubes give entries that are zero but for rounding.
    rows.close_row([&](unsigned, const double value)
                   { return std::abs(value) > 1e-14 * sums[in_solver[node]]; });
  }
  stiffness = rows.take();
  chunked = ChunkedMatrix(stiffness);
  sums.sum_copies();
  diagonal = at_nodes(sums);
}

void Medium::find_positions(const TissueAnatomy &tissue, const IndexLayout &solver_layout)
{
  std::vector<GlobalIndex> indices;
  std::vector<Point> points;
  tissue.visit_unknowns(false,
                        [&](const GlobalIndex index, const Point &point)
                        {
                          indices.push_back(index);
                          points.push_back(point);
                        });
  const std::vector<unsigned> places = solver_layout.positions(indices);
  positions.resize(size());
  Vector coordinates(solver_layout);
  for (unsigned d = 0; d < dimension; ++d)
  {
    coordinates = Box::far;
    for (std::size_t k = 0; k < places.size(); ++k)
      if (places[k] != no_index)
        coordinates[places[k]] = points[k][d];
    solver_layout.min_copies(coordinates.data());
    for (unsigned i = 0; i < size(); ++i)
      positions[i][d] = coordinates[in_solver[i]];
  }
}

void Medium::multiply(Vector &summand, const Vector &x) const
{
  if (const BlockKernels<double> &wide = block_kernels<double>(n_lanes); wide.width == n_lanes)
    return chunked.vmult(wide, x.data(), summand.data());
  summand = 0.;
  stiffness.for_each(
      [&](const unsigned i, const unsigned j, const double value)
      {
        for (unsigned lane = 0; lane < n_lanes; ++lane)
          at(summand, i)[lane] += value * at(x, j)[lane];
      });
}

void Medium::take(const Vector &of_solver, Vector &x, const unsigned lane,
                  const double factor) const
{
  for (unsigned i = 0; i < size(); ++i)
    at(x, i)[lane] = factor * of_solver[in_solver[i]];
}

void Medium::give(const Vector &x, const unsigned lane, Vector &of_solver,
                  const double factor) const
{
  of_solver = 0.;
  for (unsigned i = 0; i < size(); ++i)
    of_solver[in_solver[i]] = factor * at(x, i)[lane];
}

std::array<double, Medium::n_lanes> Medium::integrate(const Vector &x) const
{
  std::array<double, n_lanes> sums{};
  for (unsigned i = 0, n = n_owned(); i < n; ++i)
    for (unsigned lane = 0; lane < n_lanes; ++lane)
      sums[lane] += volumes[i] * at(x, i)[lane];
  mpi::reduce(communicator(), MPI_SUM, sums.data(), sums.size());
  return sums;
}
} // namespace emi
