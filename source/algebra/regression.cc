#include "algebra/regression.h"

namespace emi
{
Regression::Regression(MPI_Comm comm, const unsigned n,
                       const std::function<void(const Visitor &)> &for_each_sample)
    : means(n + 1, 0.), covariances(n, n)
{
  for_each_sample(
      [&](const double *values, const double weight)
      {
        for (unsigned a = 0; a < n; ++a)
          means[a] += weight * values[a];
        means[n] += weight;
      });
  mpi::reduce(comm, MPI_SUM, means.data(), means.size());
  total = means[n];
  if (is_empty())
    return;
  for (double &mean : means)
    mean /= total;

  for_each_sample(
      [&](const double *values, const double weight)
      {
        for (unsigned a = 0; a < n; ++a)
          for (unsigned b = 0; b < n; ++b)
            covariances(b, a) += weight / total * (values[a] - means[a]) * (values[b] - means[b]);
      });
  mpi::reduce(comm, MPI_SUM, covariances.values.data(), covariances.values.size());
}

Regression::Fit Regression::fit(const unsigned target, const std::vector<unsigned> &against) const
{
  const unsigned n = against.size();
  if (n == 0 || !(covariances(target, target) > 0))
    return {std::vector<double>(n, 0.)};
  DenseMatrix matrix(n, n);
  DenseMatrix right(n, 1);
  for (unsigned a = 0; a < n; ++a)
  {
    for (unsigned b = 0; b < n; ++b)
      matrix(a, b) = covariances(against[a], against[b]);
    // This keeps the matrix positive if a quantity is constant, or follows from the others.
    matrix(a, a) += 1e-10 * matrix(a, a) + 1e-12 * (1 + means[against[a]] * means[against[a]]);
    right(a, 0) = covariances(against[a], target);
  }
  Fit result{solve_positive_definite(matrix, right).values};
  for (unsigned a = 0; a < n; ++a)
    result.explained += result.slopes[a] * right(a, 0) / covariances(target, target);
  return result;
}
} // namespace emi
