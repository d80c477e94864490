#include "bddc/coarse/aggregates.h"

#include "algebra/sparse_tools.h"
#include "base/graph_cutting.h"

namespace emi::bddc
{
namespace
{
/// Cuts the graph of some @p parts, in which an edge weighs as many unknowns as its ends share.
std::vector<std::vector<unsigned>> cut_up(const std::vector<unsigned> &parts,
                                          const std::vector<std::vector<unsigned>> &part_positions,
                                          const unsigned n_positions, const unsigned n_pieces)
{
  std::vector<unsigned> positions;
  std::vector<unsigned> holders;
  for (unsigned k = 0; k < parts.size(); ++k)
  {
    positions.insert(positions.end(), part_positions[parts[k]].begin(),
                     part_positions[parts[k]].end());
    holders.resize(positions.size(), k);
  }
  const IndexLists uses = IndexLists::places_of(positions, n_positions);

  IndexLists graph;
  std::vector<unsigned> weights;
  for (unsigned k = 0; k < parts.size(); ++k)
  {
    std::map<unsigned, unsigned> n_shared;
    for (const unsigned position : part_positions[parts[k]])
      for (const unsigned use : uses[position])
        if (holders[use] != k)
          ++n_shared[holders[use]];
    for (const auto &[other, n] : n_shared)
    {
      graph.items.push_back(other);
      weights.push_back(n);
    }
    graph.close();
  }
  std::vector<std::vector<unsigned>> pieces = cut_graph(graph, n_pieces, weights);
  for (std::vector<unsigned> &piece : pieces)
    piece = pick(parts, piece);
  return pieces;
}
} // namespace

std::vector<unsigned> means_of_eigenmodes(const std::vector<char> &is_nodal)
{
  // A group's eigenmodes follow its mean.
  std::vector<unsigned> means(is_nodal.size(), no_index);
  for (unsigned i = 1; i < means.size(); ++i)
    if (is_nodal[i] == 0)
      means[i] = is_nodal[i - 1] != 0 ? i - 1 : means[i - 1];
  return means;
}

Aggregation::Aggregation(const UnassembledSystem &system,
                         const std::vector<std::vector<unsigned>> &part_positions,
                         const std::vector<char> &is_nodal, const unsigned size)
    : part_positions(part_positions), mean_of(means_of_eigenmodes(is_nodal))
{
  std::map<const SparseMatrix *, bool> known;
  std::vector<unsigned> parts;
  for (const UnassembledSystem::Part &part : system.parts())
  {
    const auto [answer, is_new] = known.try_emplace(part.matrix.get());
    if (is_new)
      answer->second = is_singular_on_constants(*part.matrix);
    // The matrix of a floating subdomain with one quantity is zero.
    if (part_positions[floats.size()].size() > (answer->second ? 1 : 0))
      parts.push_back(floats.size());
    floats.push_back(static_cast<char>(answer->second));
  }
  if (!parts.empty())
    members = cut_up(parts, part_positions, is_nodal.size(), (parts.size() + size / 2) / size);
}

DenseMatrix Aggregation::for_further_level(DenseMatrix matrix, const unsigned part) const
{
  const unsigned n = matrix.n_rows;
  const std::vector<unsigned> &positions = part_positions[part];
  for (unsigned eigenmode = 0; eigenmode < n; ++eigenmode)
    if (mean_of[positions[eigenmode]] != no_index)
    {
      const unsigned mean = eigenmode - (positions[eigenmode] - mean_of[positions[eigenmode]]);
      for (unsigned i = 0; i < n; ++i)
        matrix(i, mean) -= matrix(i, eigenmode);
      for (unsigned j = 0; j < n; ++j)
        matrix(mean, j) -= matrix(eigenmode, j);
    }

  // The further level tells from the sums of the rows what floats, so those must lose their
  // rounding.
  for (unsigned j = 0; j < n; ++j)
    for (unsigned i = 0; i < j; ++i)
      matrix(i, j) = matrix(j, i) = (matrix(i, j) + matrix(j, i)) / 2;
  for (unsigned j = 0; j < n && floats[part] != 0; ++j)
  {
    matrix(j, j) = 0;
    matrix(j, j) = -std::accumulate(&matrix(0, j), &matrix(0, j) + n, 0.);
  }
  return matrix;
}

std::vector<Aggregate> Aggregation::sum(const std::vector<const DenseMatrix *> &of_parts) const
{
  std::vector<Aggregate> aggregates;
  std::vector<unsigned> row_at(mean_of.size());
  for (const std::vector<unsigned> &parts : members)
  {
    std::vector<unsigned> positions;
    for (const unsigned p : parts)
      positions.insert(positions.end(), part_positions[p].begin(), part_positions[p].end());
    std::sort(positions.begin(), positions.end());
    positions.erase(std::unique(positions.begin(), positions.end()), positions.end());
    const unsigned n = positions.size();
    for (unsigned i = 0; i < n; ++i)
      row_at[positions[i]] = i;

    std::vector<SparseMatrix::Entry> entries;
    for (const unsigned p : parts)
    {
      const DenseMatrix block = for_further_level(*of_parts[p], p);
      const std::vector<unsigned> rows = pick(row_at, part_positions[p]);
      for (unsigned j = 0; j < block.n_columns; ++j)
        for (unsigned i = 0; i < block.n_rows; ++i)
          entries.push_back({rows[j], rows[i], block(i, j)});
    }
    aggregates.push_back(
        {std::move(positions), {n, n, entries}, static_cast<unsigned>(parts.size())});
  }
  return aggregates;
}

SparseMatrix sum_of_aggregates(const std::vector<Aggregate> &aggregates,
                               const std::vector<char> &is_nodal)
{
  const std::vector<unsigned> mean_of = means_of_eigenmodes(is_nodal);
  std::vector<SparseMatrix::Entry> entries;
  for (unsigned i = 0; i < mean_of.size(); ++i)
    entries.push_back({i, i, 0});
  for (const Aggregate &aggregate : aggregates)
    aggregate.matrix.for_each(
        [&](const unsigned i, const unsigned j, const double value)
        {
          for (const unsigned row : {aggregate.positions[i], mean_of[aggregate.positions[i]]})
            for (const unsigned column : {aggregate.positions[j], mean_of[aggregate.positions[j]]})
              if (row != no_index && column != no_index)
                entries.push_back({row, column, value});
        });
  const auto n = static_cast<unsigned>(mean_of.size());
  return {n, n, entries};
}
} // namespace emi::bddc
