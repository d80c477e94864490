#pragma once

#include "algebra/distributed/unassembled_system.h"
#include "algebra/distributed/vector.h"

#include <emi/base/parameters.h>

#include <optional>
#include <utility>

namespace emi
{
/// How one solve went.
struct SolveReport
{
  unsigned iterations = 0;

  /// Lanczos estimates of the extreme eigenvalues of the preconditioned operator, if it iterated.
  std::optional<std::pair<double, double>> spectrum;

  /// Set if the solver gave up: its estimate of the error at each unknown.
  const Vector *failure = nullptr;

  /// The error that is left, on the scale of the tolerance. NaN if the iteration broke down.
  double relative_error = 0;
};

/// What a solver tells of itself in a run's summary.
struct SolverFacts
{
  std::uint64_t n_coarse_unknowns = 0;
  std::string coarse_solver = "none";
  std::string precision = "double"; ///< Of the preconditioner.

  /// How often the Epetra operators of the matrix and of the preconditioner were applied.
  std::pair<std::uint64_t, std::uint64_t> n_applications;

  /// The coarse unknowns of each further level of BDDC.
  std::vector<std::uint64_t> further_levels{};

  /// Why the slower ML has replaced the coarse solver, if it has.
  std::string coarse_failure{};
};

/**
 * A method for K u = b with many right-hand sides. Plugins of Registry<Solver>,
 * chosen by `Solver/Method`.
 *
 * A method may eliminate unknowns once and for all. Its vectors are then on a layout() of those
 * that are left, and extend() recovers the others. All members are collective.
 */
class Solver
{
public:
  virtual ~Solver() = default;

  /**
   * Prepares for @p matrix, of which the solver keeps a share of the ownership. Right-hand sides
   * are zero, and solutions not needed, at unknowns that one subdomain holds and @p retained does
   * not flag.
   */
  void initialize(std::shared_ptr<const UnassembledSystem> matrix,
                  const std::vector<char> &retained)
  {
    system = std::move(matrix);
    set_up(retained);
  }

  /// Whether the method gains if large subdomains are cut.
  virtual bool needs_small_subdomains() const { return false; }

  /// The unknowns that the method works on: all, or those of the interface.
  virtual const IndexLayout &layout() const { return system->layout(); }

  /// From now on the matrix is K + @p value · M, with the masses of the system. It is above −1.
  void set_shift(const double value)
  {
    if (std::exchange(shift, value) != value)
      follow_shift();
  }

  /**
   * From now on the matrix lacks a symmetric part D, which may change from solve to solve. What is
   * left must be positive. The factors and the preconditioners stay those of the whole matrix.
   */
  void set_deficit(std::optional<LinearMap> map) { deficit = std::move(map); }

  /// Both vectors have equal copies. If K is singular, the solution is any one of many.
  virtual SolveReport solve(const Vector &rhs, Vector &solution) = 0;

  /// The same, where @p solution comes in as a better guess than past solutions could give.
  virtual SolveReport solve_from_guess(const Vector &rhs, Vector &solution)
  {
    return solve(rhs, solution);
  }

  const IndexLayout &whole_layout() const { return system->layout(); }

  /// Completes a solution to all unknowns of the system. A null right-hand side is zero at those.
  virtual void extend(Vector &whole, const Vector &solution, const Vector * /*whole_rhs*/) const
  {
    whole = solution;
  }

  /// Gives the f_Γ with f_Γ·x = f·extend(x). Both have equal copies.
  virtual void condense(Vector &functional, const Vector &whole) const { functional = whole; }

  /// Its tolerance over the default one.
  virtual double looseness() const { return 1; }

  virtual SolverFacts facts() const { return {}; }

protected:
  /// The work of initialize(), once #system is set.
  virtual void set_up(const std::vector<char> &retained) = 0;

  /// The work of set_shift(), once #shift has changed.
  virtual void follow_shift() = 0;

  /// @p whole − D. It refers to @p whole.
  LinearMap less_deficit(const LinearMap &whole)
  {
    return {[this, &whole](Vector &product, const Vector &x)
            {
              whole.vmult(product, x);
              if (!deficit)
                return;
              deficit_product.reinit(x, true);
              deficit->vmult(deficit_product, x);
              product.add(-1, deficit_product);
            }};
  }

  std::shared_ptr<const UnassembledSystem> system;
  double shift = 0;
  std::optional<LinearMap> deficit;

private:
  Vector deficit_product;
};
} // namespace emi
