#pragma once

#include <emi/base/local_problem.h>
#include <emi/bddc/settings.h>

#include <deal.II/base/index_set.h>
#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_vector.h>

#include <memory>
#include <optional>

namespace emi
{
/**
 * Balancing domain decomposition by constraints, as a preconditioner for deal.II's solvers.
 *
 * The matrix is given as a sum K = Σ R_iᵀ K_i R_i of local problems, any number on each rank.
 * Eliminating the unknowns that only one subdomain holds leaves the interface system S x = g.
 * BDDC approximates its inverse by
 *
 *     M⁻¹ = Σ R_iᵀ D_i N_i D_iᵀ R_i + Φ S_c⁻¹ Φᵀ,
 *
 * where N_i solves with K_i while some primal quantities are held at zero, Φ has one function of
 * least energy for each of those, S_c is their matrix, and the weights D_i sum to one.
 *
 * This class preconditions the whole assembled matrix:
 * @code
 * emi::PreconditionBDDC bddc;
 * bddc.initialize(local_problems, locally_owned_dofs, MPI_COMM_WORLD);
 * dealii::SolverCG<emi::PreconditionBDDC::VectorType>(control).solve(K, u, f, bddc);
 * @endcode
 * Iterating on the interface alone is cheaper, and needs no assembled matrix:
 * @code
 * auto g = bddc.condense(f), x = bddc.interface_vector();
 * cg.solve(bddc.schur_complement(), x, g, bddc.interface_preconditioner());
 * bddc.extend(u, x, f);
 * @endcode
 * K may be singular on constants. The right-hand side must then sum to zero.
 *
 * The time loop of `emi` gives the two operators on the interface to ConjugateGradients, with a
 * guess from SolutionHistory.
 */
class PreconditionBDDC : public dealii::TrilinosWrappers::PreconditionBase
{
public:
  /// The choices of the method.
  using AdditionalData = bddc::Settings;

  /// The type of all vectors.
  using VectorType = dealii::TrilinosWrappers::MPI::Vector;

  /// An `Epetra_Operator` with deal.II's interface. Its `ApplyInverse` is vmult().
  using Operator = dealii::TrilinosWrappers::PreconditionBase;

  /**
   * Factorises the local problems. Throws InputError if they do not fit together. Collective.
   *
   * @param problems This rank's subdomains; any number, or none.
   * @param locally_owned This rank's rows of the vectors, which need have nothing to do with them.
   * @param communicator The ranks that hold the problems and the vectors.
   * @param data The choices of the method.
   */
  void initialize(std::vector<LocalProblem> problems, const dealii::IndexSet &locally_owned,
                  MPI_Comm communicator, const AdditionalData &data = AdditionalData());

  /// S, on interface vectors.
  const Operator &schur_complement() const;

  /// M⁻¹, on interface vectors.
  const Operator &interface_preconditioner() const;

  /// A zero vector on the interface.
  VectorType interface_vector() const;

  /**
   * The global index of the unknown behind each of this rank's entries of an interface vector. A
   * right-hand side that is zero at all other unknowns is its own g, and needs no condense().
   */
  std::vector<GlobalIndex> interface_indices() const;

  /// The right-hand side g of the interface system for K u = @p rhs. Collective.
  VectorType condense(const VectorType &rhs) const;

  /**
   * Solves for the unknowns inside the subdomains. Collective.
   *
   * @param solution Gets the u with K u = @p rhs.
   * @param interface_solution The x with S x = g.
   * @param rhs The right-hand side that g was condensed from.
   */
  void extend(VectorType &solution, const VectorType &interface_solution,
              const VectorType &rhs) const;

  /**
   * Lets all operators be those of K + @p shift · M, where M is the sum of the LocalProblem::mass.
   * That serves time steps of several lengths: nothing is factorised again but the coarse matrix,
   * and that once for each factor of four in 1 + shift. Throws InputError unless the shift is above
   * −1. Collective.
   */
  void set_shift(double shift);

  /// The number of primal quantities on all ranks.
  std::uint64_t n_coarse_dofs() const;

  /// If it works in single precision: the condition number that its rehearsal found.
  std::optional<double> single_precision_condition() const;

  /// Builds M⁻¹ again in double precision, for a solve that rounding has spoilt. Collective.
  void use_double_precision();

  /// How often schur_complement() and interface_preconditioner() have been applied.
  std::pair<std::uint64_t, std::uint64_t> n_applications() const;

private:
  friend struct BddcAccess;
  struct Implementation;
  Implementation &parts() const;

  std::shared_ptr<Implementation> implementation;
};
} // namespace emi
