#include "algebra/factors/multigrid.h"
#include "solvers/whole_system_solver.h"

#include <emi/base/registry.h>

namespace emi
{
namespace
{
/// The method `amg`: conjugate gradients on all unknowns, with one cycle of ML.
class MultigridSolver final : public WholeSystemSolver
{
public:
  explicit MultigridSolver(const Parameters &parameters) : WholeSystemSolver(parameters, true)
  {
    const Parameters amg = parameters.subsection("AMG");
    settings.threshold = amg.real("Threshold", settings.threshold, "", {0, 1},
                                  "Weaker couplings do not join an aggregate.");
    settings.gauss_seidel =
        amg.choice("Smoother", {"Chebyshev", "Gauss-Seidel"}, "The smoother.") == "Gauss-Seidel";
    settings.sweeps =
        amg.integer("Sweeps", settings.sweeps, {1, 20},
                    "The number of symmetric sweeps, or the degree of the polynomial.");
  }

private:
  LinearMap make_preconditioner(const SparseMatrix &summand) override
  {
    return {
        [cycle = std::make_shared<Multigrid>(layout(), summand, system->null_space(), settings)](
            Vector &correction, const Vector &residual)
        { cycle->vmult(correction.data(), residual.data()); }};
  }

  Multigrid::Settings settings;
};

const bool has_multigrid_solver = Registry<Solver>::add<MultigridSolver>("amg");
} // namespace
} // namespace emi
