#pragma once

#include "algebra/factors/shift_cache.h"
#include "solvers/iterative_solver.h"

namespace emi
{
/**
 * An iterative method on all unknowns. Each rank sums its local matrices, and a product ends with
 * one exchange between neighbours. As it stands it is the method `cg`; others derive from it and
 * add a preconditioner.
 */
class WholeSystemSolver : public IterativeSolver
{
public:
  explicit WholeSystemSolver(const Parameters &parameters, bool is_preconditioned = false)
      : IterativeSolver(parameters, is_preconditioned)
  {
  }

protected:
  /// Builds M⁻¹ for the matrix of which @p summand is this rank's. The default is the identity.
  virtual LinearMap make_preconditioner(const SparseMatrix &summand);

private:
  /// The matrix with one shift, and its preconditioner.
  struct Operators
  {
    LinearMap matrix;
    LinearMap preconditioner;
  };

  void set_up(const std::vector<char> &retained) final;
  void follow_shift() final;
  void apply_mass(Vector &product, const Vector &x) const final { mass.vmult(product, x); }
  void iterate(ConjugateGradients<Vector> &cg, Vector &solution, const Vector &rhs) final;

  ShiftCache<Operators> cache;
  const Operators *operators = nullptr;
  LinearMap mass;
};
} // namespace emi
