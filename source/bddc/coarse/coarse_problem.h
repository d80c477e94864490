#pragma once

#include "algebra/factors/shift_cache.h"
#include "bddc/coarse/coarse_solver.h"
#include "bddc/constraints/primal_constraints.h"

namespace emi::bddc
{
/**
 * The numbering of the primal quantities, and the solver for their matrix S_c.
 *
 * The quantities are numbered group by group. A rank holds those of its subdomains, and its summand
 * of S_c is the sum of their small dense matrices Φ_iᵀ K_i Φ_i. If a factorisation fails, as for
 * want of memory, ML takes over.
 */
class CoarseProblem
{
public:
  /// @p matrices and @p masses have Φ_iᵀ K_i Φ_i and Φ_iᵀ M_i Φ_i for each subdomain. The first
  /// @p level is that of the given system. Collective.
  CoarseProblem(const Interface &interface, const PrimalConstraints &constraints,
                const std::vector<const DenseMatrix *> &matrices,
                const std::vector<const DenseMatrix *> &masses, const Settings &settings,
                unsigned level = 1);
  CoarseProblem(const CoarseProblem &) = delete;
  CoarseProblem &operator=(const CoarseProblem &) = delete;

  const IndexLayout &layout() const { return unknowns; }

  /// The positions of a subdomain's primal quantities in layout().
  const std::vector<unsigned> &positions(const unsigned part) const { return part_positions[part]; }

  const CoarseSolver &solver() const { return *inverse; }

  /// Applies solver(), and counts that for set_shift(). Collective.
  void solve(Vector &values) const;

  /// Tells set_shift() what the @p rest of the preconditioner costs on this rank. Collective.
  void weigh_against(const Cost &rest);

  /// Why ML has taken over, here or on a further level and for any shift. Empty if it has not.
  std::string failure() const { return own_failure.empty() ? inverse->failure() : own_failure; }

  /// Lets solver() be one for Φᵀ(K + shift · M)Φ, or for a shift near that. Collective.
  void set_shift(double shift);

private:
  void number_unknowns(const Interface &interface, const PrimalConstraints &constraints);

  Aggregate assemble(const std::vector<const DenseMatrix *> &matrices) const;
  std::unique_ptr<CoarseSolver> make_solver(double shift);

  /// The largest share of an error that a direct @p solver leaves, estimated from below.
  double error_of(const CoarseSolver &solver, double shift) const;

  Settings settings;
  unsigned level;
  CoarseSolverType type;
  IndexLayout unknowns;
  NullSpace null_space;
  std::vector<char> is_nodal; ///< See PrimalConstraints::count_nodal().
  std::vector<std::vector<unsigned>> part_positions;

  // This rank's summands, if the system can be shifted: one, or those of a further level.
  std::vector<Aggregate> matrices;
  std::vector<Aggregate> masses;

  int band = 0; ///< The mass is about 4^(−band) times that without a shift.
  mutable std::map<int, double> n_solves; ///< In each band.
  double solves_for_a_set_up = 0;
  ShiftCache<CoarseSolver> solvers;
  const CoarseSolver *inverse = nullptr;
  std::string own_failure;
};

} // namespace emi::bddc
