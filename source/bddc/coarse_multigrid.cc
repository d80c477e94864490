#include "base/algebra/multigrid.h"
#include "bddc/coarse_problem.h"

namespace emi::bddc
{
namespace
{
class MultigridCoarseSolver final : public CoarseSolver
{
public:
  MultigridCoarseSolver(const IndexLayout &layout, const SparseMatrix &share,
                        const NullSpace &null_space)
      : cycle(layout, share, null_space, {0.02, true, 1}), solution(layout)
  {
  }

  void solve(Vector &values) const override
  {
    values.sum_copies();
    cycle.vmult(solution.data(), values.data());
    values.swap(solution);
  }

  const char *name() const override { return "ml"; }

private:
  Multigrid cycle;
  mutable Vector solution;
};
} // namespace

std::unique_ptr<CoarseSolver> multigrid_coarse_solver(const IndexLayout &layout,
                                                      const SparseMatrix &share,
                                                      const NullSpace &null_space)
{
  return std::make_unique<MultigridCoarseSolver>(layout, share, null_space);
}
} // namespace emi::bddc
