#pragma once

#include "algebra/factors/panel_cholesky.h"
#include "base/mpi.h"

namespace emi::bddc
{
/**
 * The factor of a positive definite matrix that is a sum over the ranks.
 *
 * Each rank eliminates the unknowns that it holds alone. What is left is common: all ranks get it.
 * They repeat its factorisation if it is small. If it is large, they cut its graph, and a further
 * SharedFactor gives each of the first few a part.
 */
template <typename Number>
class SharedFactor
{
public:
  /// A rank's summand, and for each of its rows:
  struct Summand
  {
    SparseMatrix matrix;
    std::vector<unsigned> common;  ///< Its number among the common unknowns, or no_index.
    std::vector<double> smoothest; ///< See FactorOptions.
  };

  /// Throws NumericalError if the matrix is not positive definite. Collective.
  SharedFactor(MPI_Comm comm, Summand summand, unsigned n_common, bool may_cut = true);

  /// Takes this rank's summand of the right-hand side, and leaves the solution. The ranks'
  /// @p passengers are added up on the way, which spares them a reduction. Collective.
  void solve(double *values, std::vector<double> &passengers) const;

  Cost cost() const;

private:
  /// Returns this rank's summand of the Schur complement, on its outer unknowns.
  SparseMatrix eliminate_inner_unknowns(SparseMatrix matrix, const std::vector<double> &smoothest);

  /// Gives this rank its part of the common matrix, with the cuts as the common unknowns of that.
  void share_out(SparseMatrix matrix, const std::vector<double> &smoothest);

  void solve_in_parts() const;

  MPI_Comm comm;
  std::vector<unsigned> inner;
  std::vector<unsigned> outer;
  std::vector<unsigned> places; ///< Of the outer unknowns in #common_work.
  PanelCholesky<Number> own;
  PanelCholesky<Number> repeated;
  std::size_t common_size = 0;
  mutable AlignedVector<Number> own_work, common_work;

  // In place of #repeated.
  std::unique_ptr<SharedFactor> parts;
  std::vector<unsigned> part_rows; ///< Among the common unknowns: this rank's, and then the cuts.
  std::size_t n_own_rows = 0;      ///< Those whose values it takes and gives. Rank 0 has the cuts.
  mutable std::vector<double> part_values;
};
} // namespace emi::bddc
