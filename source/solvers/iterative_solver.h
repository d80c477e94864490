#pragma once

#include "solvers/solver.h"

#include <emi/algebra/conjugate_gradients.h>
#include <emi/solvers/solution_history.h>

namespace emi
{
/**
 * What the iterative methods have in common: ConjugateGradients from the guess of a
 * SolutionHistory, and a second try with a safer preconditioner. A method derives from it, and
 * gives the matrix and the preconditioner in iterate().
 */
class IterativeSolver : public Solver
{
public:
  SolveReport solve(const Vector &rhs, Vector &solution) final;
  SolveReport solve_from_guess(const Vector &rhs, Vector &solution) final;

  double looseness() const final { return tolerance / default_tolerance; }

protected:
  /// Reads the entries of `Solver`. @p is_preconditioned is false if M⁻¹ is the identity.
  IterativeSolver(const Parameters &parameters, bool is_preconditioned);

  /// Calls `cg.solve()` with the method's operators, the matrix through less_deficit().
  virtual void iterate(ConjugateGradients<Vector> &cg, Vector &solution, const Vector &rhs) = 0;

  /// product = M x, for a system that can be shifted.
  virtual void apply_mass(Vector &product, const Vector &x) const = 0;

  /// Whether a product with the matrix takes longer than a pass over the history.
  virtual bool has_costly_product() const { return true; }

  /// A method that overrides this must call it.
  void follow_shift() override
  {
    cg.forget_rates();
    error_per_residual = NAN;
  }

  /// If there is a safer preconditioner: the iterations after which the present one has failed.
  virtual std::optional<unsigned> patience() const { return std::nullopt; }

  /// Changes to that one.
  virtual void fall_back() {}

  const double tolerance;

  /// On layout(). Solutions are kept free of it, or the history could let them drift without bound.
  NullSpace null_space;

private:
  static constexpr double default_tolerance = 1e-6;

  /// With a second attempt, if there is a safer preconditioner.
  SolveReport solve_safely(const Vector &rhs, Vector &solution, bool has_guess);
  SolveReport attempt(const Vector &rhs, Vector &solution, bool has_guess,
                      unsigned most_iterations);

  /// Both return whether they have set #product too.
  bool guess(const Vector &rhs, Vector &solution);
  bool guess_with_product(const Vector &rhs, Vector &solution);

  /// For a guess with a @p residual of that size, or NaN.
  bool is_surely_good_enough(double residual);

  /// Call it once after each solve, with the @p guess for the next.
  void choose_tolerance(const Vector &guess);

  /// b + D x, which the matrix without a deficit would need to give the same x.
  const Vector &as_if_whole(const Vector &rhs, const Vector &solution);

  const double slack;
  const unsigned history_length;
  const unsigned iteration_limit;
  SolutionHistory history;
  dealii::SolverControl control;
  ConjugateGradients<Vector> cg;
  double error_per_residual = NAN; ///< Of the last guess that was checked, if it was good enough.
  unsigned n_unchecked = 0;
  bool had_guess = false; ///< In the last solve. The history is then empty.
  Vector last_solution;   ///< Only then, or if the tolerance varies.
  Vector product;         ///< Of the matrix and the guess.
  Vector mass_product;
  Vector lost; ///< D x, for the x of the last as_if_whole().
  Vector whole_rhs;
};
} // namespace emi
