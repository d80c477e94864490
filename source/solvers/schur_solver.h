#pragma once

#include "bddc/interface_system.h"
#include "solvers/iterative_solver.h"

namespace emi
{
/**
 * An iterative method on the interface. The unknowns inside the subdomains are eliminated, and CG
 * works on the Schur complement. As it stands it is the method `schur`, with no preconditioner.
 */
class SchurSolver : public IterativeSolver
{
public:
  explicit SchurSolver(const Parameters &parameters, const bool is_preconditioned = false)
      : IterativeSolver(parameters, is_preconditioned)
  {
  }

  const IndexLayout &layout() const final { return condensed->interface.layout(); }

  void extend(Vector &whole, const Vector &solution, const Vector *whole_rhs) const final
  {
    condensed->schur.extend(whole, solution, whole_rhs);
  }

  void condense(Vector &functional, const Vector &whole) const final
  {
    condensed->schur.condense(functional, whole);
  }

protected:
  void set_up(const std::vector<char> &retained) override;
  void iterate(ConjugateGradients<Vector> &cg, Vector &solution, const Vector &rhs) override;

  void apply_mass(Vector &product, const Vector &x) const final
  {
    condensed->schur.mass_vmult(product, x);
  }

  void condense_on(std::shared_ptr<bddc::InterfaceSystem> interface_system);

  std::shared_ptr<bddc::InterfaceSystem> condensed;
};
} // namespace emi
