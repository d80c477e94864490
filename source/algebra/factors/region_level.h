#pragma once

#include "algebra/distributed/unassembled_system.h"
#include "algebra/distributed/vector.h"
#include "algebra/factors/multigrid.h"

#include <optional>

namespace emi
{
/**
 * The coarse level of a two-level preconditioner: Z (Zᵀ (K + shift · M) Z)⁻¹ Zᵀ, with one cycle of
 * ML for the inverse.
 *
 * Z has a column for the constant of each region, except for region 0, whose unknowns all stay.
 * All members are collective.
 */
class RegionLevel
{
public:
  /// @p system must outlive this object.
  explicit RegionLevel(const UnassembledSystem &system);

  /// Both take this rank's summand on the system's layout, and come in this order.
  void set_matrix(SparseMatrix summand);
  void set_mass(const SparseMatrix &summand) { cycle->set_mass(restricted(summand)); }

  void set_shift(double shift);

  /// Sets @p correction to this rank's summand of the solution.
  void solve(Vector &correction, const Vector &residual);

  std::uint64_t n_unknowns() const { return layout.global_size(); }

private:
  SparseMatrix restricted(const SparseMatrix &summand) const;

  IndexLayout layout;
  std::vector<unsigned> coarse_of; ///< For each position of the system's layout.
  NullSpace null_space;
  std::optional<Multigrid> cycle;
  Vector rhs;
  Vector solution;
};
} // namespace emi
