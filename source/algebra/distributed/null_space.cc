#include "algebra/distributed/null_space.h"

#include "algebra/sparse_tools.h"
#include "base/assertions.h"

#include <numeric>

namespace emi
{
NullSpace::NullSpace(const IndexLayout &layout, std::vector<unsigned> sets, const unsigned n_sets)
    : layout(&layout), set_at(std::move(sets)), sizes(n_sets, 0.), means(n_sets)
{
  AssertDimension(set_at.size(), layout.size());
  for (unsigned i = 0; i < layout.n_owned(); ++i)
    if (set_at[i] != no_index)
      ++sizes[set_at[i]];
  mpi::reduce(layout.communicator(), MPI_SUM, sizes.data(), n_sets);
  is_one_constant = n_sets == 1 && sizes[0] == static_cast<double>(layout.global_size());
}

void NullSpace::project_out(double *values) const
{
  if (sizes.empty())
    return;
  const unsigned n_owned = layout->n_owned();
  const unsigned n_held = layout->size();
  if (is_one_constant)
  {
    const double mean =
        mpi::sum(layout->communicator(), std::reduce(values, values + n_owned)) / sizes[0];
    for (std::size_t i = 0; i < n_held; ++i)
      values[i] -= mean;
    return;
  }

  std::fill(means.begin(), means.end(), 0.);
  for (unsigned i = 0; i < n_owned; ++i)
    if (set_at[i] != no_index)
      means[set_at[i]] += values[i];
  mpi::reduce(layout->communicator(), MPI_SUM, means.data(), means.size());
  for (unsigned s = 0; s < means.size(); ++s)
    means[s] /= std::max(sizes[s], 1.);
  for (unsigned i = 0; i < n_held; ++i)
    if (set_at[i] != no_index)
      values[i] -= means[set_at[i]];
}

void NullSpace::ground(SparseMatrix &share) const
{
  // A set of one unknown has a zero there, up to rounding of either sign. Any value will do.
  for (unsigned i = 0; i < set_at.size(); ++i)
    if (set_at[i] != no_index && sizes[set_at[i]] == 1 &&
        share.row_start[i + 1] > share.row_start[i])
      diagonal_entry(share, i) = 1;

  // The largest diagonal entry grounds best: a weak ground leaves the matrix nearly singular.
  const std::vector<double> diagonal = share.diagonal();
  std::vector<double> largest(dimension(), 0.);
  std::vector<unsigned> row(dimension(), no_index);
  for (unsigned i = 0; i < diagonal.size(); ++i)
    if (set_at[i] != no_index && diagonal[i] > largest[set_at[i]])
    {
      largest[set_at[i]] = diagonal[i];
      row[set_at[i]] = i;
    }

  MPI_Comm comm = layout->communicator();
  mpi::reduce(comm, MPI_MAX, largest.data(), largest.size());
  std::vector<int> chosen_rank(dimension(), INT_MAX);
  for (unsigned s = 0; s < dimension(); ++s)
    if (row[s] != no_index && diagonal[row[s]] == largest[s])
      chosen_rank[s] = mpi::rank(comm);
  mpi::reduce(comm, MPI_MIN, chosen_rank.data(), chosen_rank.size());
  for (unsigned s = 0; s < dimension(); ++s)
    if (chosen_rank[s] == mpi::rank(comm))
      diagonal_entry(share, row[s]) *= 2;
}
} // namespace emi
