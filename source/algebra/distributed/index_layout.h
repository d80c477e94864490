#pragma once

#include "base/mpi.h"

#include <emi/base/local_problem.h>

namespace emi
{
/**
 * Where a rank keeps the unknowns that it holds, and which other ranks hold them too.
 *
 * An unknown has a global index, which is the same on all ranks, and on each rank that holds it a
 * position from 0 to size() − 1. Every such rank keeps a copy of its value. The lowest of them owns
 * the unknown, and the owned unknowns have the first n_owned() positions.
 *
 * Unlike deal.II's ghost entries, the copies are always valid, and are computed with. A product
 * with a matrix that is a sum over the ranks thus needs one exchange between neighbours, not two.
 * The members that take `values` expect one for each position, and are collective.
 */
class IndexLayout
{
public:
  /// Another rank, and the unknowns that both hold.
  struct Neighbour
  {
    int rank;
    std::vector<unsigned> positions; ///< By ascending global index, so both sides agree.
  };

  IndexLayout() = default;

  /// @p indices are distinct. Their order is kept among the owned and among the others. Collective.
  IndexLayout(MPI_Comm comm, std::vector<GlobalIndex> indices);

  MPI_Comm communicator() const { return comm; }
  unsigned size() const { return indices.size(); }
  unsigned n_owned() const { return owned; }
  std::uint64_t global_size() const { return total; }
  GlobalIndex index(const unsigned position) const { return indices[position]; }
  const std::vector<Neighbour> &neighbours() const { return neighbour_list; }

  /// The positions of unknowns that this rank holds. Fastest when they ascend.
  std::vector<unsigned> positions(const std::vector<GlobalIndex> &wanted) const;

  /// Numbers all unknowns from zero, rank by rank, and returns the number at each position.
  std::vector<GlobalIndex> consecutive_numbers() const;

  /// Replaces each copy by the sum of all copies, with the same rounding on every rank.
  void sum_copies(double *values) const;

  /// Replaces each copy by the smallest.
  void min_copies(double *values) const;

  /// Replaces each copy by the owner's.
  void copy_from_owners(double *values) const;

  /// For assertions: whether each copy is the owner's, up to rounding. Collective.
  bool copies_are_equal(const double *values) const;

private:
  void exchange(const double *values) const;

  MPI_Comm comm = MPI_COMM_SELF;
  std::vector<GlobalIndex> indices;
  std::vector<unsigned> ascending; ///< The positions, sorted by index.
  unsigned owned = 0;
  std::uint64_t total = 0;
  std::vector<Neighbour> neighbour_list;
  std::vector<unsigned> shared; ///< The positions that any neighbour holds.

  mutable std::vector<double> sent, received, own_share;
  mutable std::vector<MPI_Request> requests;
};
} // namespace emi
