#pragma once

#include "algebra/distributed/index_layout.h"
#include "algebra/distributed/null_space.h"

#include <memory>

namespace emi
{
/**
 * One V-cycle of Trilinos ML's smoothed aggregation: a symmetric approximation of A⁻¹.
 *
 * The ranks' summands of A are added up into an Epetra matrix, in which each rank has the rows that
 * it owns. A singular A is grounded, and its null space is taken out of the vectors. The layout and
 * the null space must outlive this object.
 */
class Multigrid
{
public:
  /// The few of ML's many options that matter here.
  struct Settings
  {
    /// Couplings weaker than this do not join an aggregate. It keeps cells and bath apart.
    double threshold = 0.02;
    bool gauss_seidel = false; ///< Otherwise Chebyshev.
    unsigned sweeps = 1;
  };

  /// @p share is this rank's summand of A, on @p layout. The smooth vector is 1 where @p is_nodal
  /// is set, and 0 elsewhere; by default it is constant. Collective.
  Multigrid(const IndexLayout &layout, SparseMatrix share, const NullSpace &null_space,
            const Settings &settings, const std::vector<char> &is_nodal = {});
  ~Multigrid();

  /// Takes this rank's summand of an M that has entries only where A does. Collective.
  void set_mass(const SparseMatrix &share);

  /// From now on it approximates (A + @p shift · M)⁻¹. It keeps the last two hierarchies, which
  /// share their finest matrix. Collective.
  void set_shift(double shift);

  /// Both vectors are on the layout, with equal copies.
  void vmult(double *solution, const double *rhs) const;

private:
  struct Trilinos;
  const IndexLayout &layout;
  const NullSpace &null_space;
  std::unique_ptr<Trilinos> trilinos;
  mutable std::vector<double> projected;
};
} // namespace emi
