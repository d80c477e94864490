#include "algebra/factors/shift_cache.h"
#include "algebra/factors/sparse_cholesky.h"
#include "algebra/kernels/summed_product.h"
#include "solvers/mumps.h"
#include "solvers/solver.h"

#include <emi/algebra/conjugate_gradients.h>
#include <emi/base/registry.h>

namespace emi
{
namespace
{
/**
 * The method `direct`: one sparse Cholesky factor of all of K, grounded if K is singular. It is the
 * answer that the tests compare the others with. With a deficit, the factor preconditions CG.
 */
class DirectSolver final : public Solver
{
public:
  explicit DirectSolver(const Parameters &parameters)
      : always_mumps(parameters.subsection("Direct").choice(
                         "Library", {"auto", "MUMPS"},
                         "With auto, CHOLMOD on one rank and MUMPS on several.") == "MUMPS")
  {
  }

  SolveReport solve(const Vector &rhs, Vector &solution) override
  {
    if (deficit)
      return iterate(rhs, solution);
    substitute(rhs, solution);
    return {};
  }

private:
  void substitute(const Vector &rhs, Vector &solution)
  {
    if (factor->mumps)
      factor->mumps->solve(rhs, solution);
    else
      factor->cholmod->solve(rhs.data(), solution.data());
  }

  SolveReport iterate(const Vector &rhs, Vector &solution)
  {
    if (!factor->matrix)
      factor->matrix = sum_over_ranks(system->sum_of_parts(shift));
    solution = 0.;
    try
    {
      cg.solve(less_deficit(*factor->matrix), solution, rhs,
               LinearMap{[&](Vector &z, const Vector &r) { substitute(r, z); }});
    }
    catch (const dealii::SolverControl::NoConvergence &)
    {
      return {control.last_step(), std::nullopt, &cg.error_estimate(), control.last_value()};
    }
    return {control.last_step(), cg.spectrum(), nullptr, control.last_value()};
  }

  /// Of the matrix with one shift, by one of the two libraries.
  struct Factor
  {
    std::optional<SparseCholesky> cholmod;
    std::optional<Mumps> mumps;
    std::optional<LinearMap> matrix; ///< Only with a deficit.
  };

  void set_up(const std::vector<char> &) override { follow_shift(); }

  void follow_shift() override
  {
    factor = &cache.get(system->communicator(), shift, [&] { return factorize(); });
  }

  std::unique_ptr<Factor> factorize() const
  {
    SparseMatrix share = system->sum_of_parts(shift);
    system->null_space().ground(share);
    auto made = std::make_unique<Factor>();
    if (always_mumps || mpi::size(system->communicator()) > 1)
      made->mumps.emplace(layout(), share);
    else if (!made->cholmod.emplace(share).succeeded())
      throw NumericalError(
          "The matrix is not positive definite. Check the coefficients and the mesh.");
    return made;
  }

  bool always_mumps;
  ShiftCache<Factor> cache;
  Factor *factor = nullptr;
  dealii::SolverControl control{1000, 1e-9, false, false};
  ConjugateGradients<Vector> cg{control};
};

const bool has_direct_solver = Registry<Solver>::add<DirectSolver>("direct");
} // namespace
} // namespace emi
