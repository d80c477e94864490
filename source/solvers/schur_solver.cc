#include "solvers/schur_solver.h"

#include "base/indices.h"

#include <emi/base/registry.h>

namespace emi
{
void SchurSolver::set_up(const std::vector<char> &retained)
{
  condense_on(std::make_shared<bddc::InterfaceSystem>(system, retained));
}

void SchurSolver::condense_on(std::shared_ptr<bddc::InterfaceSystem> interface_system)
{
  condensed = std::move(interface_system);
  const NullSpace &constants = system->null_space();
  null_space = NullSpace(layout(), pick(constants.sets(), condensed->interface.system_positions()),
                         constants.dimension());
}

void SchurSolver::iterate(ConjugateGradients<Vector> &cg, Vector &solution, const Vector &rhs)
{
  const LinearMap identity{[](Vector &y, const Vector &x) { y = x; }};
  const LinearMap matrix{[&](Vector &y, const Vector &x) { condensed->schur.vmult(y, x, shift); }};
  cg.solve(less_deficit(matrix), solution, rhs, identity);
}

namespace
{
const bool has_schur_solver = Registry<Solver>::add<SchurSolver>("schur");
}
} // namespace emi
