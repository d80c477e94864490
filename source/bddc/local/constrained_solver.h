#pragma once

#include "bddc/constraints/primal_constraints.h"
#include "bddc/local/local_schur.h"

#include <deque>

namespace emi::bddc
{
/**
 * N_i and Φ_i of one kind of subdomain: solves with K'_i while the primal quantities C_i z have
 * given values.
 *
 * The factor is that of K̂ = K'_i + Σ w e eᵀ, which pinned unknowns make regular. Its border
 * holds C_i and eᵀ. A small dense matrix H turns the border values into multipliers that enforce
 * the constraints and release the pins. Then Φ_i = K̂⁻¹ [C_iᵀ e] H, and the leading block of H is
 * the subdomain's coarse matrix. Φ_i is applied in the two sweeps of the solve, and never stored.
 */
template <typename Number>
class ConstrainedSolver
{
public:
  /**
   * r is given, and the solution wanted, only at the places @p active of the boundary. A solver
   * that @p is_unshared takes one vector at a time, if it works in single precision. For each
   * of the @p further matrices A it also finds Φ_iᵀ A Φ_i.
   */
  ConstrainedSolver(const LocalSchur &local, const SparseMatrix &constraints,
                    const std::vector<unsigned> &active, bool is_unshared,
                    const std::vector<const SparseMatrix *> &further);

  unsigned n_primal() const { return n_constraints; }

  /// Each can be taken once.
  DenseMatrix take_coarse_matrix() { return std::move(coarse); }
  std::vector<DenseMatrix> take_further_coarse_matrices() { return std::move(further_coarse); }

  unsigned work_size() const { return factor.work_size(); }
  unsigned border_size() const { return work_size() - factor.border(); }

  /// Where each active unknown lies in a work vector.
  const std::vector<unsigned> &boundary_positions() const { return positions; }

  /// With r in @p work and zeros elsewhere, gives Φ_iᵀ r in @p primal, of length border_size().
  void forward(const BlockKernels<Number> &kernels, Number *work, Number *primal) const;

  /// With u and then zeros in @p primal, which is overwritten, leaves N_i r + Φ_i u in @p work.
  void backward(const BlockKernels<Number> &kernels, Number *work, Number *primal) const;

  /// The rows and columns of N_i for the active unknowns @p members.
  DenseMatrix block(const std::vector<unsigned> &members) const;

  /// Of both sweeps.
  Cost cost() const
  {
    Cost total = factor.cost();
    total.add(minus_h.cost());
    total.add(precise_minus_h.cost());
    return 2 * total;
  }

private:
  void apply_minus_h(const BlockKernels<Number> &kernels, const Number *in, Number *out) const;

  PanelCholesky<Number> factor;
  PanelMatrix<Number> minus_h;

  /// For an unshared solver, its lower half in place of #minus_h. In a large, thin subdomain,
  /// rounded multipliers leave a net force that moves it by as much as the solution.
  PanelMatrix<double> precise_minus_h;
  mutable AlignedVector<double> precise_work;

  unsigned n_constraints = 0;
  DenseMatrix coarse;
  std::vector<DenseMatrix> further_coarse;

  std::vector<IndexPair> twins;
  std::vector<unsigned> positions;
};

/// For each subdomain its solver, and its summands of the coarse problem.
template <typename Number>
struct ConstrainedSolvers
{
  /**
   * The solvers are those of the @p prototypes, and shared where the constraints are equal too. The
   * coarse matrices are those of the @p exact matrices in the prototypes' bases. Without lists of
   * the
   * @p active unknowns, all are. Collective.
   */
  ConstrainedSolvers(const LocalSchurs &exact, const LocalSchurs &prototypes,
                     const PrimalConstraints &constraints,
                     const std::vector<std::vector<unsigned>> &active = {});

  std::vector<std::shared_ptr<const ConstrainedSolver<Number>>> of_part;
  std::vector<const DenseMatrix *> coarse_matrices; ///< Φ_iᵀ K_i Φ_i
  std::vector<const DenseMatrix *> coarse_masses;   ///< Φ_iᵀ M_i Φ_i; empty without a mass.

private:
  std::deque<DenseMatrix> storage;
};
} // namespace emi::bddc
