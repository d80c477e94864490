#include "solvers/solution_history.h"

namespace emi
{
namespace
{
/// Passes over several vectors go piece by piece, so that later ones find theirs in the cache.
constexpr unsigned piece_size = 2048;

void subtract(const unsigned n, const double *x, const double *y, double *difference)
{
  kernels().doubles[0].add_scaled(n, 1, x, -1, y, difference);
}
} // namespace

SolutionHistory::SolutionHistory(const IndexLayout &layout, const unsigned capacity)
    : capacity(capacity),
      gram(capacity, capacity),
      cholesky(capacity, capacity),
      products(2 * std::size_t{capacity}),
      piece_products(products),
      factors(capacity),
      pieces(capacity),
      defect(piece_size)
{
  if (capacity == 0)
    return;
  last = last_image = newest_image = Vector(layout);
  differences.assign(capacity - 1, last);
}

bool SolutionHistory::guess(const Vector &rhs, Vector &guess)
{
  if (is_empty)
    return false;
  const IndexLayout &layout = rhs.layout();
  const unsigned m = n_differences;
  if (m > 0)
  {
    std::fill(products.begin(), products.end(), 0.);
    for (unsigned first = 0; first < layout.n_owned(); first += piece_size)
    {
      const unsigned n = std::min(piece_size, layout.n_owned() - first);
      subtract(n, rhs.data() + first, last_image.data() + first, defect.data());
      kernels().project(n, m, basis_from(first), defect.data(), newest_image.data() + first,
                        piece_products.data());
      for (unsigned k = 0; k < 2 * m; ++k)
        products[k] += piece_products[k];
    }
    mpi::reduce(layout.communicator(), MPI_SUM, products.data(), 2 * std::size_t{m});
    for (unsigned k = 0; k < m; ++k)
      gram(k, 0) = products[m + k];
    solve_for_factors();
  }
  // Backwards, to start with what was read last.
  for (unsigned first = round_up(layout.size(), piece_size); first > 0;)
  {
    first -= piece_size;
    kernels().combine(std::min(piece_size, layout.size() - first), m, basis_from(first),
                      factors.data(), last.data() + first, guess.data() + first);
  }
  // Copies on different ranks can differ in their rounding. No residual shows that, and
  // extrapolating from step to step would make it grow.
  layout.copy_from_owners(guess.data());
  return true;
}

const double *const *SolutionHistory::basis_from(const unsigned first)
{
  for (unsigned k = 0; k < n_differences; ++k)
    pieces[k] = differences[k].data() + first;
  return pieces.data();
}

// Cholesky's method on the lower triangle. It leaves out what the newer differences already span.
void SolutionHistory::solve_for_factors()
{
  const unsigned m = n_differences;
  std::copy_n(products.begin(), m, factors.begin());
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

void SolutionHistory::add(const Vector &solution, const Vector &rhs, const Vector &residual)
{
  if (capacity == 0)
    return;
  const bool has_difference = !is_empty && capacity > 1;
  if (has_difference)
  {
    // The oldest vector moves to the front and is used again.
    std::rotate(differences.begin(), differences.end() - 1, differences.end());
    n_differences = std::min(n_differences + 1, capacity - 1);
    for (unsigned j = n_differences - 1; j > 0; --j)
      for (unsigned i = j; i < n_differences; ++i)
        gram(i, j) = gram(i - 1, j - 1);
  }
  for (unsigned first = 0; first < solution.size(); first += piece_size)
  {
    const unsigned n = std::min(piece_size, solution.size() - first);
    subtract(n, rhs.data() + first, residual.data() + first, defect.data());
    if (has_difference)
    {
      subtract(n, solution.data() + first, &last[first], &differences[0][first]);
      subtract(n, defect.data(), &last_image[first], &newest_image[first]);
    }
    std::copy_n(solution.data() + first, n, &last[first]);
    std::copy_n(defect.data(), n, &last_image[first]);
  }
  is_empty = false;
}
} // namespace emi
