#include "solvers/whole_system_solver.h"

#include "algebra/kernels/summed_product.h"

#include <emi/base/registry.h>

namespace emi
{
namespace
{
const bool has_whole_system_solver = Registry<Solver>::add<WholeSystemSolver>("cg");
} // namespace

LinearMap WholeSystemSolver::make_preconditioner(const SparseMatrix &)
{
  return {[](Vector &correction, const Vector &residual) { correction = residual; }};
}

void WholeSystemSolver::set_up(const std::vector<char> &)
{
  null_space = system->null_space();
  if (system->can_shift())
    mass = sum_over_ranks(system->sum_of_parts(1, 0));
  follow_shift();
}

void WholeSystemSolver::follow_shift()
{
  IterativeSolver::follow_shift();
  const auto make = [&]
  {
    const SparseMatrix summand = system->sum_of_parts(shift);
    auto made = std::make_unique<Operators>();
    made->preconditioner = make_preconditioner(summand);
    made->matrix = sum_over_ranks(summand);
    return made;
  };
  operators = &cache.get(system->communicator(), shift, make);
}

void WholeSystemSolver::iterate(ConjugateGradients<Vector> &cg, Vector &solution, const Vector &rhs)
{
  cg.solve(less_deficit(operators->matrix), solution, rhs, operators->preconditioner);
}
} // namespace emi
