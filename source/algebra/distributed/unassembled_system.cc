#include "algebra/distributed/unassembled_system.h"

#include "algebra/matrix_pool.h"
#include "algebra/sparse_tools.h"
#include "base/disjoint_sets.h"

#include <emi/base/error.h>

#include <algorithm>
#include <cmath>

namespace emi
{
namespace
{
void check_sizes(const LocalProblem &problem, const std::size_t number)
{
  const std::size_t n = problem.indices.size();
  if (!problem.matrix || problem.matrix->n_rows() != n || problem.matrix->n_columns != n ||
      (!problem.regions.empty() && problem.regions.size() != n))
    throw InputError("Local problem ", number, " has ", n,
                     " indices, but its matrix or its regions are of another size.");
  if (!problem.roles.empty() && problem.roles.size() != n)
    throw InputError("Local problem ", number, " has ", n, " indices, but ", problem.roles.size(),
                     " roles.");
  if (problem.mass && (problem.mass->n_rows() != n || problem.mass->n_columns != n))
    throw InputError("Local problem ", number, " has a mass of another size than its matrix.");
  if (!(problem.coefficient > 0))
    throw InputError("Local problem ", number, " needs a positive coefficient.");
}

void check_entries(const SparseMatrix &matrix, const std::size_t number)
{
  const std::vector<double> diagonal = matrix.diagonal();
  for (unsigned i = 0; i < diagonal.size(); ++i)
    if (!(diagonal[i] > 0) || !std::isfinite(diagonal[i]))
      throw InputError("Row ", i, " of local problem ", number, " has the diagonal entry ",
                       diagonal[i], ", which must be positive.");
  // The mirror images of the entries come up in the order of their rows.
  std::vector<unsigned> next(matrix.row_start.begin(), matrix.row_start.end() - 1);
  matrix.for_each(
      [&](const unsigned i, const unsigned j, const double value)
      {
        if (j <= i)
          return;
        unsigned &at = next[j];
        while (at < matrix.row_start[j + 1] && matrix.columns[at] < i)
          ++at;
        const double mirrored =
            at < matrix.row_start[j + 1] && matrix.columns[at] == i ? matrix.values[at] : 0;
        if (!(std::abs(value - mirrored) <= 1e-8 * (diagonal[i] + diagonal[j])))
          throw InputError("Local problem ", number, " is not symmetric at (", i, ", ", j, ").");
      });
}

struct Piece
{
  std::shared_ptr<const SparseMatrix> matrix;
  std::vector<unsigned> rows;
};

std::vector<Piece> connected_pieces(const std::shared_ptr<const SparseMatrix> &matrix,
                                    MatrixPool<SparseMatrix> &pool)
{
  DisjointSets sets(matrix->n_rows());
  // Constrained unknowns often keep their row of zeros, but must not hide that the rest floats.
  matrix->for_each(
      [&](const unsigned i, const unsigned j, const double value)
      {
        if (j > i && value != 0)
          sets.unite(i, j);
      });
  unsigned n_pieces = 0;
  const std::vector<unsigned> label = sets.labels(n_pieces);

  std::vector<Piece> pieces(n_pieces);
  for (unsigned i = 0; i < label.size(); ++i)
    pieces[label[i]].rows.push_back(i);
  for (Piece &piece : pieces)
    piece.matrix = n_pieces == 1 ? pool.share(matrix) : pool.share(submatrix(*matrix, piece.rows));
  return pieces;
}
} // namespace

UnassembledSystem::UnassembledSystem(MPI_Comm comm, std::vector<LocalProblem> problems)
{
  MatrixPool<SparseMatrix> pool;
  std::map<const SparseMatrix *, std::vector<Piece>> pieces_of;
  std::vector<GlobalIndex> held;
  mpi::collectively(comm,
                    [&]
                    {
                      for (std::size_t p = 0; p < problems.size(); ++p)
                      {
                        const LocalProblem &problem = problems[p];
                        check_sizes(problem, p);
                        held.insert(held.end(), problem.indices.begin(), problem.indices.end());
                        if (pieces_of.count(problem.matrix.get()) != 0)
                          continue;
                        check_entries(*problem.matrix, p);
                        pieces_of[problem.matrix.get()] = connected_pieces(problem.matrix, pool);
                      }
                    });
  // Most indices come in long ascending runs, which a merge sort uses.
  std::stable_sort(held.begin(), held.end());
  held.erase(std::unique(held.begin(), held.end()), held.end());
  unknowns = IndexLayout(comm, std::move(held));

  using Shared = std::shared_ptr<const SparseMatrix>;
  std::map<std::pair<const Piece *, Shared>, Shared> masses;
  for (LocalProblem &problem : problems)
  {
    const std::vector<unsigned> positions = unknowns.positions(problem.indices);
    problem.regions.resize(positions.size());
    for (std::size_t i = problem.roles.size(); i < positions.size(); ++i)
      problem.roles.push_back(problem.regions[i] == problem.regions[0] ? LocalProblem::Role::bulk
                                                                       : LocalProblem::Role::copy);
    has_mass = has_mass || problem.mass;
    for (const Piece &piece : pieces_of[problem.matrix.get()])
    {
      std::shared_ptr<const SparseMatrix> &mass = masses[{&piece, problem.mass}];
      if (problem.mass && !mass)
        mass = piece.rows.size() == positions.size()
                   ? pool.share(problem.mass)
                   : pool.share(submatrix(*problem.mass, piece.rows));
      part_list.push_back({piece.matrix, pick(positions, piece.rows),
                           pick(problem.regions, piece.rows), problem.coefficient, mass,
                           pick(problem.roles, piece.rows)});
    }
    problem = {};
  }
  has_mass = mpi::any(comm, has_mass);
  find_null_space();
}

void UnassembledSystem::find_null_space()
{
  DisjointSets clusters(part_list.size());
  std::vector<unsigned> holder(unknowns.size(), no_index);
  for (unsigned p = 0; p < part_list.size(); ++p)
    for (const unsigned position : part_list[p].positions)
      if (holder[position] == no_index)
        holder[position] = p;
      else
        clusters.unite(p, holder[position]);

  // The smallest label spreads through each connected body. A regular part anchors all of it.
  constexpr double anchored = -1;
  const auto first_label = static_cast<double>(mpi::offset(communicator(), part_list.size()));
  std::vector<double> label(part_list.size());
  std::iota(label.begin(), label.end(), first_label);
  std::map<const SparseMatrix *, bool> floats;
  for (unsigned p = 0; p < part_list.size(); ++p)
  {
    const SparseMatrix *matrix = part_list[p].matrix.get();
    if (floats.count(matrix) == 0)
      floats[matrix] = is_singular_on_constants(*matrix);
    if (!floats[matrix])
      label[clusters.find(p)] = anchored;
  }

  std::vector<double> label_at(unknowns.size());
  for (bool changed = true; changed;)
  {
    for (unsigned i = 0; i < label_at.size(); ++i)
      label_at[i] = label[clusters.find(holder[i])];
    unknowns.min_copies(label_at.data());
    changed = false;
    for (const IndexLayout::Neighbour &neighbour : unknowns.neighbours())
      for (const unsigned i : neighbour.positions)
        if (double &own = label[clusters.find(holder[i])]; label_at[i] < own)
        {
          own = label_at[i];
          changed = true;
        }
    changed = mpi::any(communicator(), changed);
  }

  std::vector<double> roots;
  for (unsigned p = 0; p < part_list.size(); ++p)
    if (clusters.find(p) == p && label[p] == first_label + p)
      roots.push_back(label[p]);
  roots = mpi::all_gather(communicator(), roots);
  std::vector<unsigned> set_at(unknowns.size(), no_index);
  for (unsigned i = 0; i < set_at.size(); ++i)
    if (label_at[i] != anchored)
      set_at[i] = std::lower_bound(roots.begin(), roots.end(), label_at[i]) - roots.begin();
  constants = NullSpace(unknowns, std::move(set_at), roots.size());
}

SparseMatrix UnassembledSystem::sum_of_parts(const double shift, const double factor) const
{
  // Row by row, since a list of all entries would take more memory than the rest of a run.
  std::vector<unsigned> positions;
  std::vector<std::pair<unsigned, unsigned>> part_and_row;
  std::size_t n_entries = 0;
  for (unsigned p = 0; p < part_list.size(); ++p)
  {
    const Part &part = part_list[p];
    positions.insert(positions.end(), part.positions.begin(), part.positions.end());
    for (unsigned i = 0; i < part.positions.size(); ++i)
      part_and_row.emplace_back(p, i);
    if (const SparseMatrix *widest = (factor != 0 ? part.matrix : part.mass).get())
      n_entries += widest->values.size();
  }
  if (n_entries >= UINT_MAX)
    throw Error(Status::other, "A matrix has too many entries for one rank. Use more ranks.");

  const IndexLists summands = IndexLists::places_of(positions, unknowns.size());
  RowBuilder rows(unknowns.size(), n_entries);
  for (unsigned row = 0; row < unknowns.size(); ++row)
  {
    for (const unsigned summand : summands[row])
    {
      const auto [p, i] = part_and_row[summand];
      const Part &part = part_list[p];
      for (const auto &[matrix, weight] :
           {std::pair(part.matrix.get(), factor), {part.mass.get(), shift}})
        if (matrix != nullptr && weight != 0)
          for (unsigned k = matrix->row_start[i]; k < matrix->row_start[i + 1]; ++k)
            rows.add(part.positions[matrix->columns[k]], weight * matrix->values[k]);
    }
    rows.close_row();
  }
  return rows.take();
}

SparseMatrix assemble_owned_rows(const IndexLayout &layout, const SparseMatrix &share)
{
  MPI_Comm comm = layout.communicator();
  if (mpi::size(comm) == 1)
    return share;
  if (layout.global_size() > INT_MAX)
    throw InputError("The assembled matrix has more than 2³¹ rows. Use the method bddc.");

  const std::vector<GlobalIndex> numbers = layout.consecutive_numbers();
  const std::vector<GlobalIndex> starts =
      mpi::all_gather<GlobalIndex>(comm, {mpi::offset(comm, layout.n_owned())});
  std::vector<SparseMatrix::Entry> entries;
  entries.reserve(share.values.size() + share.values.size() / 8);
  mpi::Mail mail;
  share.for_each(
      [&](const unsigned i, const unsigned j, const double value)
      {
        const auto column = static_cast<unsigned>(numbers[j]);
        if (i < layout.n_owned())
          return entries.push_back({i, column, value});
        const auto owner = std::upper_bound(starts.begin(), starts.end(), numbers[i]) - 1;
        mail[static_cast<int>(owner - starts.begin())]
            << SparseMatrix::Entry{static_cast<unsigned>(numbers[i] - *owner), column, value};
      });
  for (auto &[rank, message] : mpi::exchange(comm, std::move(mail)))
    while (!message.at_end())
      entries.push_back(message.take<SparseMatrix::Entry>());
  return {layout.n_owned(), static_cast<unsigned>(layout.global_size()), entries};
}
} // namespace emi
