#pragma once

#include <emi/algebra/entries.h>

#include <deal.II/lac/solver_control.h>

#include <cmath>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

namespace emi
{
/// The choices of ConjugateGradients.
struct ConjugateGradientsSettings
{
  /**
   * Whether a solve may end without measuring its last iteration, if even the slowest iteration so
   * far would have met the tolerance. A solve from a good guess mostly takes one iteration, so this
   * saves half of the preconditioner's work. Use it for a sequence of solves with one matrix.
   */
  bool predicts = false;

  /// Whether M⁻¹ approximates the inverse. Set it to false for the identity.
  bool is_preconditioned = true;

  /// Whether a solve starts from zero, whatever x holds. That spares it a reduction.
  bool ignores_guess = false;
};

/// @cond
namespace internal
{
/// Decides when ConjugateGradients stops, and remembers how fast its iterations were.
class StoppingTest
{
public:
  StoppingTest(dealii::SolverControl &control, bool predicts);

  /// Starts a solve whose errors are measured against @p size.
  void start(const double size) { reference = size; }

  /// Whether the iteration after the last measured one has surely arrived.
  bool foresees_success(unsigned step);

  /// Takes ‖M⁻¹r‖ after @p step iterations. Throws SolverControl::NoConvergence to give up.
  bool is_met(unsigned step, double size_of_error);

  void forget_rates();

private:
  bool can_foresee() const;

  dealii::SolverControl &control;
  bool predicts;
  double reference = 0;
  double error = 0;   ///< Relative to the reference.
  double slowest = 0; ///< The largest factor by which an iteration has changed the error.
  std::uint64_t n_measured = 0;
};

/// The extreme eigenvalues of the Lanczos matrix that belongs to the products of a run of CG.
std::optional<std::pair<double, double>> lanczos_spectrum(const std::vector<double> &r_dot_z,
                                                          const std::vector<double> &p_dot_ap);
} // namespace internal
/// @endcond

/**
 * The preconditioned conjugate gradient method, with the interface of deal.II's solvers.
 *
 * It differs from `dealii::SolverCG` in when it stops. The residual r of a badly conditioned system
 * says little about the error, but M⁻¹r is close to it. So the `SolverControl` gets the relative
 * error ‖M⁻¹r‖ / ‖M⁻¹b‖, where the norm of a guess that is not zero stands in for ‖M⁻¹b‖. An
 * iteration takes one product with the matrix, one with the preconditioner, and two reductions.
 *
 * @tparam VectorType `TrilinosWrappers::MPI::Vector` or
 * `LinearAlgebra::distributed::Vector<double>`, without ghost entries.
 */
template <typename VectorType>
class ConjugateGradients
{
public:
  /// The choices of the method.
  using AdditionalData = ConjugateGradientsSettings;

  /**
   * @param control Has the relative tolerance and the most iterations. It must outlive the solver.
   * @param data The choices of the method.
   */
  explicit ConjugateGradients(dealii::SolverControl &control, const AdditionalData &data = {})
      : test(control, data.predicts),
        is_preconditioned(data.is_preconditioned),
        ignores_guess(data.ignores_guess)
  {
  }

  /**
   * Solves A x = b, or throws `SolverControl::NoConvergence`. Collective.
   *
   * @param matrix A, symmetric and positive on its range; anything with a `vmult`.
   * @param x The guess, and then the solution.
   * @param b The right-hand side.
   * @param preconditioner M⁻¹, likewise.
   */
  template <typename MatrixType, typename PreconditionerType>
  void solve(const MatrixType &matrix, VectorType &x, const VectorType &b,
             const PreconditionerType &preconditioner);

  /// Lets the next solve take A x for its guess from @p product, which gets other values.
  void offer_product(VectorType &product)
  {
    r.swap(product);
    has_product = true;
  }

  /// b − A x after the last solve.
  const VectorType &residual() const { return r; }

  /// After a solve that failed: M⁻¹r, an estimate of the error at each unknown.
  const VectorType &error_estimate() const { return z; }

  /// Estimates, from inside, of the extreme eigenvalues of M⁻¹A, if the last solve iterated.
  std::optional<std::pair<double, double>> spectrum() const
  {
    return internal::lanczos_spectrum(r_dot_z, p_dot_ap);
  }

  /// With AdditionalData::predicts, call this when the matrix or the preconditioner changes.
  void forget_rates() { test.forget_rates(); }

private:
  static internal::Entries local(const VectorType &vector)
  {
    using internal::entries_of;
    return entries_of(vector);
  }

  static double norm(const VectorType &vector)
  {
    return std::sqrt(internal::dot(local(vector), local(vector)));
  }

  internal::StoppingTest test;
  bool is_preconditioned;
  bool ignores_guess;
  bool has_product = false;
  VectorType r;
  VectorType z; ///< M⁻¹r, and then A p.
  VectorType p;
  std::vector<double> r_dot_z;
  std::vector<double> p_dot_ap;
};

template <typename VectorType>
template <typename MatrixType, typename PreconditionerType>
void ConjugateGradients<VectorType>::solve(const MatrixType &matrix, VectorType &x,
                                           const VectorType &b,
                                           const PreconditionerType &preconditioner)
{
  const bool knows_product = std::exchange(has_product, false);
  for (VectorType *vector : {&r, &z, &p})
    if (vector != &r || !knows_product)
      vector->reinit(b, true);
  r_dot_z.clear();
  p_dot_ap.clear();

  if (ignores_guess)
    x = 0.;
  const double size_of_guess = ignores_guess ? 0 : norm(x);
  if (size_of_guess == 0)
    r = b;
  else
  {
    if (!knows_product)
      matrix.vmult(r, x);
    internal::set_sum(local(r), -1, local(r), 1, local(b));
  }

  for (unsigned step = 0;; ++step)
  {
    preconditioner.vmult(z, r);
    const auto [z_dot_z, energy] = internal::dots(local(z), local(r));
    // A preconditioner in single precision can flush a small residual to zero, which is a failure.
    // But zero is also right for a residual that is only rounding, and lies in a null space.
    const bool is_flushed = z_dot_z == 0 && norm(r) > std::fmax(1e-100, 1e-12 * norm(b));
    const double error = is_flushed ? NAN : std::sqrt(z_dot_z);
    if (step == 0)
      test.start(size_of_guess == 0  ? error
                 : is_preconditioned ? std::fmax(error, size_of_guess)
                                     : norm(b));
    if (test.is_met(step, error))
      return;

    if (step == 0)
      p.swap(z);
    else
      internal::set_sum(local(p), energy / r_dot_z.back(), local(p), 1, local(z));
    matrix.vmult(z, p);
    r_dot_z.push_back(energy);
    p_dot_ap.push_back(internal::dot(local(p), local(z)));

    const double alpha = energy / p_dot_ap.back();
    internal::set_sum(local(x), 1, local(x), alpha, local(p));
    internal::set_sum(local(r), 1, local(r), -alpha, local(z));
    if (std::isfinite(alpha) && test.foresees_success(step + 1))
      return;
  }
}
} // namespace emi
