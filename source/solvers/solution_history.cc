#include <emi/solvers/solution_history.h>

#include "algebra/dense_matrix.h"
#include "algebra/kernels/kernels.h"
#include "base/aligned_vector.h"
#include "base/indices.h"
#include "base/mpi.h"
#include "solvers/rounding_growth.h"

#include <emi/base/error.h>

#include <algorithm>
#include <cmath>
#include <optional>

namespace emi
{
using internal::Entries;

namespace
{
/// Passes over several vectors go piece by piece, so that later ones find theirs in the cache.
constexpr unsigned piece_size = 2048;

/// difference = x − factor · y.
void subtract(const unsigned n, const double *x, const double *y, double *difference,
              const double factor = 1)
{
  kernels().doubles[0].add_scaled(n, 1, x, -factor, y, difference);
}
} // namespace

/**
 * The last solution, and the differences d_k of successive ones. Their Gram matrix d_jᵀ A d_k is
 * far better conditioned than that of the solutions. The guess is last + Σ f_k d_k, where the Gram
 * matrix times f is d_kᵀ(b − A last). A solution's image under A is its right-hand side less its
 * residual. With shifts, all that is kept for A and for M apart.
 */
class SolutionHistory::Basis
{
public:
  Basis(const std::size_t n_held, const unsigned capacity, const bool has_mass,
        const bool keeps_products)
      : last(n_held),
        differences(capacity - 1, last),
        matrix(n_held, capacity, keeps_products ? capacity - 1 : 1),
        growth(capacity),
        cholesky(capacity, capacity),
        products(3 * std::size_t{capacity}),
        piece_products(products),
        factors(capacity),
        pieces(capacity),
        defect(piece_size)
  {
    if (has_mass)
      mass.emplace(n_held, capacity, 1);
  }

  void guess(const Entries &x, const Entries &b, double shift);
  bool product_of_guess(const Entries &product, double most_growth);
  void add(const Entries &x, const Entries &b, const Entries &residual, double shift,
           const Entries *mass_times_x);

private:
  /// What a history keeps of one matrix.
  struct Images
  {
    Images(const std::size_t n, const unsigned capacity, const unsigned n_kept)
        : of_last(n), of_differences(std::max(n_kept, 1U), of_last), gram(capacity, capacity)
    {
    }

    /// Makes room for a newest of @p n differences.
    void age(const unsigned n)
    {
      std::rotate(of_differences.begin(), of_differences.end() - 1, of_differences.end());
      for (unsigned j = n - 1; j > 0; --j)
        for (unsigned i = j; i < n; ++i)
          gram(i, j) = gram(i - 1, j - 1);
    }

    /// Takes @p n entries of a new solution's image, from @p first on.
    void add(const unsigned first, const unsigned n, const double *image)
    {
      subtract(n, image, &of_last[first], &of_differences[0][first]);
      std::copy_n(image, n, &of_last[first]);
    }

    AlignedVector<double> of_last;                     ///< The matrix times the last solution.
    std::vector<AlignedVector<double>> of_differences; ///< Likewise: of all, or of the newest.
    DenseMatrix gram;                                  ///< Of the differences; the lower triangle.
  };

  void check_sizes(const std::initializer_list<Entries> vectors) const
  {
    for (const Entries &vector : vectors)
      if (vector.n_held != last.size())
        throw InputError("A SolutionHistory of vectors with ", last.size(),
                         " entries on this rank got one with ", vector.n_held, ".");
  }

  /// Finds the products of the differences with b's defect, and the newest columns of the Grams.
  void project(const Entries &b, double shift);

  const double *const *differences_from(unsigned first);
  void solve_for_factors(double shift);

  AlignedVector<double> last;
  std::vector<AlignedVector<double>> differences; ///< The newest first.
  unsigned n_differences = 0;
  bool is_empty = true;
  bool lacks_newest_column = false; ///< Of the Gram matrices, which guess() fills on its way.
  Images matrix;
  RoundingGrowth growth;
  std::optional<Images> mass;
  DenseMatrix cholesky;
  std::vector<double> products;
  std::vector<double> piece_products;
  std::vector<double> factors;
  std::vector<const double *> pieces;
  AlignedVector<double> defect; ///< One piece of it.
};

void SolutionHistory::Basis::guess(const Entries &x, const Entries &b, const double shift)
{
  check_sizes({x, b});
  if (shift != 0 && !mass)
    throw Error(Status::other, "A SolutionHistory takes a shift only if add() gets M x.");
  if (n_differences > 0)
  {
    project(b, shift);
    solve_for_factors(shift);
  }
  growth.forget_guess();
  // Backwards, to start with what was read last.
  for (unsigned first = round_up(x.n_held, piece_size); first > 0;)
  {
    first -= piece_size;
    kernels().combine(std::min<unsigned>(piece_size, x.n_held - first), n_differences,
                      differences_from(first), factors.data(), &last[first], x.values + first);
  }
}

bool SolutionHistory::Basis::product_of_guess(const Entries &product, const double most_growth)
{
  check_sizes({product});
  if (matrix.of_differences.size() < n_differences ||
      !growth.accept_guess(factors.data(), n_differences, most_growth))
    return false;
  for (unsigned k = 0; k < n_differences; ++k)
    pieces[k] = matrix.of_differences[k].data();
  kernels().combine(product.n_held, n_differences, pieces.data(), factors.data(),
                    matrix.of_last.data(), product.values);
  return true;
}

void SolutionHistory::Basis::project(const Entries &b, const double shift)
{
  const std::size_t m = n_differences;
  const std::size_t n_products = (mass ? 3 : 2) * m;
  std::fill(products.begin(), products.end(), 0.);
  for (unsigned first = 0; first < b.n_owned; first += piece_size)
  {
    const unsigned n = std::min<unsigned>(piece_size, b.n_owned - first);
    subtract(n, b.values + first, &matrix.of_last[first], defect.data());
    if (shift != 0)
      subtract(n, defect.data(), &mass->of_last[first], defect.data(), shift);
    kernels().project(n, m, differences_from(first), defect.data(),
                      &matrix.of_differences[0][first], piece_products.data());
    for (std::size_t k = 0; mass && k < m; ++k)
      piece_products[2 * m + k] = kernels().dot(n, pieces[k], &mass->of_differences[0][first]);
    for (std::size_t k = 0; k < n_products; ++k)
      products[k] += piece_products[k];
  }
  mpi::reduce(b.communicator, MPI_SUM, products.data(), n_products);
  std::copy_n(&products[m], m, &matrix.gram(0, 0));
  if (mass)
    std::copy_n(&products[2 * m], m, &mass->gram(0, 0));
  lacks_newest_column = false;
}

const double *const *SolutionHistory::Basis::differences_from(const unsigned first)
{
  for (unsigned k = 0; k < n_differences; ++k)
    pieces[k] = &differences[k][first];
  return pieces.data();
}

// Cholesky's method on the lower triangle. It leaves out what the newer differences already span.
void SolutionHistory::Basis::solve_for_factors(const double shift)
{
  const unsigned m = n_differences;
  std::copy_n(products.begin(), m, factors.begin());
  DenseMatrix gram = matrix.gram;
  if (mass)
    gram.add(shift, mass->gram);
  for (unsigned j = 0; j < m; ++j)
  {
    for (unsigned i = j; i < m; ++i)
    {
      cholesky(i, j) = gram(i, j);
      for (unsigned k = 0; k < j; ++k)
        cholesky(i, j) -= cholesky(i, k) * cholesky(j, k);
    }
    const double pivot = cholesky(j, j);
    const double scale = pivot > 0 && pivot > 1e-12 * gram(j, j) ? 1 / std::sqrt(pivot) : 0;
    factors[j] *= scale;
    for (unsigned i = j + 1; i < m; ++i)
    {
      cholesky(i, j) *= scale;
      factors[i] -= cholesky(i, j) * factors[j];
    }
    cholesky(j, j) = scale;
  }
  for (unsigned j = m; j-- > 0;)
  {
    for (unsigned i = j + 1; i < m; ++i)
      factors[j] -= cholesky(i, j) * factors[i];
    factors[j] *= cholesky(j, j);
  }
}

void SolutionHistory::Basis::add(const Entries &x, const Entries &b, const Entries &residual,
                                 const double shift, const Entries *mass_times_x)
{
  check_sizes({x, b, residual, mass_times_x != nullptr ? *mass_times_x : x});
  if (lacks_newest_column || mass.has_value() != (mass_times_x != nullptr))
    throw Error(
        Status::other,
        "A SolutionHistory needs one form of add() throughout, and a guess() between two calls.");
  const bool has_difference = !is_empty && !differences.empty();
  if (has_difference)
  {
    // The oldest vector moves to the front and is used again.
    std::rotate(differences.begin(), differences.end() - 1, differences.end());
    n_differences = std::min<unsigned>(n_differences + 1, differences.size());
    matrix.age(n_differences);
    if (mass)
      mass->age(n_differences);
    lacks_newest_column = true;
  }
  for (unsigned first = 0; first < x.n_held; first += piece_size)
  {
    const unsigned n = std::min<unsigned>(piece_size, x.n_held - first);
    subtract(n, b.values + first, residual.values + first, defect.data());
    if (mass_times_x != nullptr)
    {
      subtract(n, defect.data(), mass_times_x->values + first, defect.data(), shift);
      mass->add(first, n, mass_times_x->values + first);
    }
    matrix.add(first, n, defect.data());
    if (has_difference)
      subtract(n, x.values + first, &last[first], &differences[0][first]);
    std::copy_n(x.values + first, n, &last[first]);
  }
  growth.add();
  is_empty = false;
}

SolutionHistory::SolutionHistory(const unsigned capacity) : capacity(capacity) {}

SolutionHistory::~SolutionHistory() = default;

void SolutionHistory::clear()
{
  basis.reset();
}

void SolutionHistory::guess_entries(const Entries &x, const Entries &b, const double shift)
{
  if (basis)
    basis->guess(x, b, shift);
  else
    std::fill_n(x.values, x.n_held, 0.);
}

bool SolutionHistory::product_of_guess(const Entries &product, const double most_growth)
{
  keeps_products = true;
  return basis && basis->product_of_guess(product, most_growth);
}

void SolutionHistory::add_entries(const Entries &x, const Entries &b, const Entries &residual,
                                  const double shift, const Entries *mass_times_x)
{
  if (capacity == 0)
    return;
  if (!basis)
    basis = std::make_unique<Basis>(x.n_held, capacity, mass_times_x != nullptr, keeps_products);
  basis->add(x, b, residual, shift, mass_times_x);
}
} // namespace emi
