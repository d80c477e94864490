#pragma once

#include "algebra/distributed/vector.h"

#include <memory>

namespace emi
{
/**
 * MUMPS's factorisation of a positive definite matrix that is spread over the ranks.
 *
 * MUMPS adds up the ranks' summands itself. It takes right-hand sides and gives solutions on rank
 * 0, so solve() gathers and scatters them. Both of its vectors are on the layout, with equal
 * copies.
 */
class Mumps
{
public:
  /**
   * @p share is this rank's summand of the matrix, on @p layout. MUMPS first gets @p
   * spare_workspace per cent more than it estimates, and more if that is not enough. Collective.
   */
  Mumps(const IndexLayout &layout, const SparseMatrix &share, int spare_workspace = 40);
  ~Mumps();

  /// How often the factorisation was repeated for want of workspace.
  unsigned n_retries() const;

  void solve(const Vector &rhs, Vector &solution);

private:
  struct Instance;
  std::unique_ptr<Instance> instance;
};
} // namespace emi
