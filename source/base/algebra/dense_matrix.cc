#include "base/algebra/dense_matrix.h"

#include <emi/base/error.h>

#include <cblas.h>
#define LAPACK_COMPLEX_CPP
#define HAVE_LAPACK_CONFIG_H
#include <lapacke.h>

#include <cmath>
#include <limits>

namespace emi
{
namespace
{
int rows(const DenseMatrix &a)
{
  return static_cast<int>(a.n_rows);
}

int columns(const DenseMatrix &a)
{
  return static_cast<int>(a.n_columns);
}

int stride(const DenseMatrix &a)
{
  return std::max(rows(a), 1);
}

void require_success(const int info, const char *routine)
{
  if (info != 0)
    throw NumericalError("A subdomain's matrix is singular or not finite (LAPACK's ", routine,
                         " returned ", info, "). Check the coefficients and the mesh.");
}
} // namespace

DenseMatrix &DenseMatrix::add(const double factor, const DenseMatrix &other)
{
  for (std::size_t k = 0; k < values.size(); ++k)
    values[k] += factor * other.values[k];
  return *this;
}

DenseMatrix DenseMatrix::transposed() const
{
  DenseMatrix result(n_columns, n_rows);
  for (unsigned j = 0; j < n_columns; ++j)
    for (unsigned i = 0; i < n_rows; ++i)
      result(j, i) = (*this)(i, j);
  return result;
}

double DenseMatrix::trace() const
{
  double sum = 0;
  for (unsigned i = 0; i < n_rows; ++i)
    sum += (*this)(i, i);
  return sum;
}

DenseMatrix operator*(const DenseMatrix &a, const DenseMatrix &b)
{
  DenseMatrix c(a.n_rows, b.n_columns);
  cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, rows(a), columns(b), columns(a), 1.,
              a.values.data(), stride(a), b.values.data(), stride(b), 0., c.values.data(),
              stride(c));
  return c;
}

DenseMatrix solve_positive_definite(DenseMatrix a, DenseMatrix b)
{
  require_success(LAPACKE_dposv(LAPACK_COL_MAJOR, 'L', rows(a), columns(b), a.values.data(),
                                stride(a), b.values.data(), stride(b)),
                  "dposv");
  return b;
}

DenseMatrix symmetric_inverse(DenseMatrix a, const std::vector<double> &sizes)
{
  const unsigned n = a.n_rows;
  // The rows may differ in size by many orders, which would mislead the pivoting.
  std::vector<double> scale(n);
  for (unsigned i = 0; i < n; ++i)
    scale[i] = 1 / std::sqrt(sizes[i]);
  for (unsigned j = 0; j < n; ++j)
    for (unsigned i = 0; i < n; ++i)
      a(i, j) *= scale[i] * scale[j];

  std::vector<int> pivots(n);
  require_success(
      LAPACKE_dgetrf(LAPACK_COL_MAJOR, rows(a), rows(a), a.values.data(), stride(a), pivots.data()),
      "dgetrf");
  require_success(
      LAPACKE_dgetri(LAPACK_COL_MAJOR, rows(a), a.values.data(), stride(a), pivots.data()),
      "dgetri");
  for (unsigned j = 0; j < n; ++j)
    for (unsigned i = j; i < n; ++i)
      a(i, j) = a(j, i) = 0.5 * (a(i, j) + a(j, i)) * scale[i] * scale[j];
  return a;
}

DenseMatrix eigenvectors_above(DenseMatrix a, const double threshold)
{
  DenseMatrix vectors(a.n_rows, a.n_rows);
  std::vector<double> values(a.n_rows);
  std::vector<int> support(2 * values.size());
  int found = 0;
  require_success(LAPACKE_dsyevr(LAPACK_COL_MAJOR, 'V', 'V', 'L', rows(a), a.values.data(),
                                 stride(a), threshold, std::numeric_limits<float>::max(), 0, 0, 0.,
                                 &found, values.data(), vectors.values.data(), stride(a),
                                 support.data()),
                  "dsyevr");
  vectors.n_columns = found;
  vectors.values.resize(values.size() * found);
  return vectors;
}

DenseMatrix semidefinite_root(DenseMatrix a)
{
  std::vector<int> pivots(a.n_rows);
  int rank = 0;
  // A positive result only says that the rank is not full.
  require_success(std::min(LAPACKE_dpstrf(LAPACK_COL_MAJOR, 'L', rows(a), a.values.data(),
                                          stride(a), pivots.data(), &rank, -1.),
                           0),
                  "dpstrf");
  DenseMatrix root(a.n_rows, rank);
  for (unsigned j = 0; j < root.n_columns; ++j)
    for (unsigned i = j; i < a.n_rows; ++i)
      root(pivots[i] - 1, j) = a(i, j);
  return root;
}

DenseMatrix orthonormalized(DenseMatrix a)
{
  std::vector<double> reflectors(a.n_columns);
  require_success(LAPACKE_dgeqrf(LAPACK_COL_MAJOR, rows(a), columns(a), a.values.data(), stride(a),
                                 reflectors.data()),
                  "dgeqrf");
  require_success(LAPACKE_dorgqr(LAPACK_COL_MAJOR, rows(a), columns(a), columns(a), a.values.data(),
                                 stride(a), reflectors.data()),
                  "dorgqr");
  return a;
}

std::vector<double> tridiagonal_eigenvalues(std::vector<double> diagonal,
                                            std::vector<double> off_diagonal)
{
  require_success(
      LAPACKE_dsterf(static_cast<int>(diagonal.size()), diagonal.data(), off_diagonal.data()),
      "dsterf");
  return diagonal;
}
} // namespace emi
