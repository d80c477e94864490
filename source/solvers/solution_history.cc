#include "solvers/solution_history.h"

namespace emi
{
SolutionHistory::SolutionHistory(const IndexLayout &layout, const unsigned capacity)
    : capacity(capacity),
      gram(capacity, capacity),
      cholesky(capacity, capacity),
      products(2 * std::size_t{capacity}),
      factors(capacity)
{
  if (capacity == 0)
    return;
  last = last_image = newest_image = defect = Vector(layout);
  differences.assign(capacity - 1, last);
  basis.reserve(capacity);
}

bool SolutionHistory::guess(const Vector &rhs, Vector &guess)
{
  if (is_empty)
    return false;
  const IndexLayout &layout = rhs.layout();
  const unsigned m = basis.size();
  if (m > 0)
  {
    defect.set_sum(1, rhs, -1, last_image);
    kernels().project(layout.n_owned(), m, basis.data(), defect.data(), newest_image.data(),
                      products.data());
    mpi::reduce(layout.communicator(), MPI_SUM, products.data(), 2 * std::size_t{m});
    for (unsigned k = 0; k < m; ++k)
      gram(k, 0) = products[m + k];
    solve_for_factors();
  }
  kernels().combine(layout.size(), m, basis.data(), factors.data(), last.data(), guess.data());
  // Copies on different ranks can differ in their rounding. No residual shows that, and
  // extrapolating from step to step would make it grow.
  layout.copy_from_owners(guess.data());
  return true;
}

// Cholesky's method on the lower triangle. It leaves out what the newer differences already span.
void SolutionHistory::solve_for_factors()
{
  const unsigned m = basis.size();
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
  defect.set_sum(1, rhs, -1, residual);
  if (!is_empty && capacity > 1)
  {
    // The oldest vector moves to the front and is used again.
    std::rotate(differences.begin(), differences.end() - 1, differences.end());
    differences[0].set_sum(1, solution, -1, last);
    newest_image.set_sum(1, defect, -1, last_image);
    basis.resize(std::min(basis.size() + 1, differences.size()));
    for (unsigned k = 0; k < basis.size(); ++k)
      basis[k] = differences[k].data();
    for (unsigned j = basis.size() - 1; j > 0; --j)
      for (unsigned i = j; i < basis.size(); ++i)
        gram(i, j) = gram(i - 1, j - 1);
  }
  last = solution;
  last_image.swap(defect);
  is_empty = false;
}
} // namespace emi
