#pragma once

#include <emi/algebra/entries.h>

#include <memory>

namespace emi
{
/**
 * The initial guess for a sequence of systems A x = b with one symmetric, positive matrix.
 *
 * Among the combinations of the last few solutions whose factors sum to one, it finds the one
 * nearest to the new solution in the energy norm. That needs no product with A, and one reduction.
 * @code
 * history.guess(x, b);
 * cg.solve(A, x, b, preconditioner);
 * history.add(x, b, cg.residual());
 * @endcode
 * The vectors are of a type that ConjugateGradients takes, and all have the same layout. If A is
 * singular, take its null space out of x before add(), or the guesses can drift.
 */
class SolutionHistory
{
public:
  /// @param capacity The number of solutions to keep. With 0, every guess is zero.
  explicit SolutionHistory(unsigned capacity = 12);
  ~SolutionHistory();

  /**
   * Collective.
   * @param x Gets the guess, which is zero while there is no past solution.
   * @param b The right-hand side that is to be solved for.
   * @param shift For a matrix A + shift · M that changes; see the second add().
   */
  template <typename VectorType>
  void guess(VectorType &x, const VectorType &b, const double shift = 0)
  {
    using internal::entries_of;
    guess_entries(entries_of(x), entries_of(b), shift);
  }

  /**
   * The same, and also A x from what it remembers, which spares a solve its first product. That
   * doubles the history's memory. Use this form from the first guess on. Collective.
   *
   * A product that is handed from guess to guess gathers rounding errors, whose growth it follows.
   *
   * @param x Gets the guess.
   * @param product Gets A x, without a shift.
   * @param b The right-hand side that is to be solved for.
   * @param most_growth How many times the rounding of one product is acceptable.
   * @param shift As above.
   * @return Whether @p product was set. If not, the solve must begin with a product of its own.
   */
  template <typename VectorType>
  bool guess_with_product(VectorType &x, VectorType &product, const VectorType &b,
                          const double most_growth, const double shift = 0)
  {
    using internal::entries_of;
    guess_entries(entries_of(x), entries_of(b), shift);
    return product_of_guess(entries_of(product), most_growth);
  }

  /**
   * Remembers a solution. A guess() must come between two calls.
   * @param x The solution.
   * @param b Its right-hand side.
   * @param residual b − A x.
   */
  template <typename VectorType>
  void add(const VectorType &x, const VectorType &b, const VectorType &residual)
  {
    using internal::entries_of;
    add_entries(entries_of(x), entries_of(b), entries_of(residual), 0, nullptr);
  }

  /**
   * The same for matrices A + shift · M, as with time steps of several lengths. The guess is then
   * the best for whatever shift comes next. Use one of the two forms throughout.
   * @param x The solution.
   * @param b Its right-hand side.
   * @param residual b − (A + shift · M) x.
   * @param shift The one that it was solved with.
   * @param mass_times_x M x.
   */
  template <typename VectorType>
  void add(const VectorType &x, const VectorType &b, const VectorType &residual, const double shift,
           const VectorType &mass_times_x)
  {
    using internal::entries_of;
    const internal::Entries product = entries_of(mass_times_x);
    add_entries(entries_of(x), entries_of(b), entries_of(residual), shift, &product);
  }

  /// Forgets all solutions, and frees their memory.
  void clear();

private:
  void guess_entries(const internal::Entries &x, const internal::Entries &b, double shift);
  bool product_of_guess(const internal::Entries &product, double most_growth);
  void add_entries(const internal::Entries &x, const internal::Entries &b,
                   const internal::Entries &residual, double shift,
                   const internal::Entries *mass_times_x);

  class Basis;
  unsigned capacity;
  bool keeps_products = false;
  std::unique_ptr<Basis> basis;
};
} // namespace emi
