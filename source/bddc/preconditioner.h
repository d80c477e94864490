#pragma once

#include "bddc/coarse/coarse_problem.h"
#include "bddc/local/schur_complement.h"

#include <emi/bddc/settings.h>

#include <optional>

namespace emi::bddc
{
/**
 * M⁻¹ = Σ R_iᵀ D_i N_i D_iᵀ R_i + Φ S_c⁻¹ Φᵀ, on the interface.
 *
 * An application has five stages:
 * - Scaling splits the residual among the holders.
 * - Each ConstrainedSolver does its forward sweep, which also gives its part of the coarse
 *   right-hand side.
 * - The CoarseProblem is solved.
 * - The backward sweeps give the local and the coarse correction at once.
 * - Scaling averages the holders' corrections.
 *
 * This interface hides whether all that is done in single or in double precision. The vectors are
 * always doubles with equal copies, on the interface's layout. Users and the time loop reach it
 * through PreconditionBDDC.
 */
class Preconditioner
{
public:
  /// The preconditioner for @p schur, which must outlive it. A @p level above 1 has the coarse
  /// problem of the one before as its system. Collective.
  static std::unique_ptr<Preconditioner> create(const SchurComplement &schur,
                                                const Settings &settings, unsigned level = 1);

  virtual ~Preconditioner() = default;

  virtual void vmult(Vector &correction, const Vector &residual) const = 0;

  /// Serves S + shift · M from now on. Only the coarse matrix follows the shift. Collective.
  virtual void set_shift(double shift) = 0;

  virtual const CoarseProblem &coarse_problem() const = 0;
  std::uint64_t n_coarse_unknowns() const { return coarse_problem().layout().global_size(); }
  const char *coarse_solver_name() const { return coarse_problem().solver().name(); }

  virtual Cost cost() const = 0;

  /// The condition number in the rehearsal, if this works in single precision.
  std::optional<double> single_precision_condition;
};
} // namespace emi::bddc
