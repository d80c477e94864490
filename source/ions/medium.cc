#include "ions/medium.h"

#include "algebra/row_builder.h"

#include <emi/base/error.h>

namespace emi
{
Medium::Medium(const TissueAnatomy &tissue, const std::vector<MediumPart> &parts,
               const IndexLayout &whole, const IndexLayout &of_solver)
    : dimension(tissue.dimension()), whole_layout(whole)
{
  Vector holders(whole_layout);
  Vector bath_holders(whole_layout);
  Vector sums(whole_layout);
  for (const MediumPart &part : parts)
  {
    const std::vector<unsigned> places = whole_layout.positions(part.indices);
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
  for (unsigned i = 0; i < whole_layout.size(); ++i)
    if (holders[i] > 0)
    {
      in_whole.push_back(i);
      is_in_bath.push_back(static_cast<char>(bath_holders[i] > 0));
      for (unsigned lane = 0; lane < n_lanes; ++lane)
        indices.push_back(n_lanes * whole_layout.index(i) + lane);
    }
  volumes = at_nodes(sums);
  lanes = IndexLayout(whole_layout.communicator(), std::move(indices));
  std::vector<GlobalIndex> own(size());
  for (unsigned i = 0; i < size(); ++i)
    own[i] = whole.index(in_whole[i]);
  in_solver = of_solver.positions(own);
  assemble(parts);
  for (const auto &[sum, values] : {std::pair(&total_volume, &volumes), {&trace, &diagonal}})
    *sum =
        mpi::sum(communicator(), std::accumulate(values->data(), values->data() + n_owned(), 0.));
  const auto [x, y, z] = coordinates_of_unknowns(tissue, false, whole);
  for (const unsigned i : in_whole)
    positions.emplace_back(x[i], y[i], z[i]);
}

std::vector<double> Medium::at_nodes(const Vector &whole) const
{
  std::vector<double> values(size());
  for (unsigned i = 0; i < size(); ++i)
    values[i] = whole[in_whole[i]];
  return values;
}

void Medium::assemble(const std::vector<MediumPart> &parts)
{
  const std::vector<unsigned> node_at = places_in(in_whole, whole_layout.size());
  std::vector<unsigned> nodes; // Of the rows of all parts in turn.
  std::vector<std::pair<const MediumPart *, unsigned>> part_and_first_row;
  std::size_t n_entries = 0;
  for (const MediumPart &part : parts)
  {
    part_and_first_row.resize(nodes.size() + part.indices.size(), {&part, nodes.size()});
    for (const unsigned position : whole_layout.positions(part.indices))
      nodes.push_back(node_at[position]);
    n_entries += part.matrix->values.size();
  }

  const IndexLists summands = IndexLists::places_of(nodes, size());
  RowBuilder rows(size(), n_entries);
  Vector sums(whole_layout);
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
        sums[in_whole[node]] += column == node ? part->factor * local.values[k] : 0;
      }
    }
    // Cubes give entries that are zero but for rounding.
    rows.close_row([&](unsigned, const double value)
                   { return std::abs(value) > 1e-14 * sums[in_whole[node]]; });
  }
  stiffness = rows.take();
  chunked = ChunkedMatrix(stiffness);
  sums.sum_copies();
  diagonal = at_nodes(sums);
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

void Medium::take(const Vector &values, Vector &x, const unsigned lane, const double factor) const
{
  const std::vector<unsigned> &places = positions_in(values);
  for (unsigned i = 0; i < size(); ++i)
    at(x, i)[lane] = places[i] == no_index ? 0 : factor * values[places[i]];
}

void Medium::give(const Vector &x, const unsigned lane, Vector &values, const double factor) const
{
  const std::vector<unsigned> &places = positions_in(values);
  values = 0.;
  for (unsigned i = 0; i < size(); ++i)
    if (places[i] != no_index)
      values[places[i]] = factor * at(x, i)[lane];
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
