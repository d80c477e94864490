#pragma once

// Sums and scalar products of vectors.

#include "algebra/kernels/simd/prefetch.h"

namespace emi
{
namespace
{
template <typename Number>
void add_scaled(const size_t n, const Number a, const Number *x, const Number b, const Number *y,
                Number *out)
{
  constexpr size_t w = n_lanes<Number>;
  size_t i = 0;
  for (; i + w <= n; i += w)
    store(out + i, a * load<w>(x + i) + b * load<w>(y + i));
  for (; i < n; ++i)
    out[i] = a * x[i] + b * y[i];
}

constexpr size_t lanes = n_lanes<double>;

inline double sum_of(const Pack<double> &pack)
{
  double sum = 0;
  for (unsigned l = 0; l < lanes; ++l)
    sum += pack[l];
  return sum;
}

inline double dot(const size_t n, const double *x, const double *y)
{
  Pack<double> sums[4] = {};
  size_t i = 0;
  for (; i + 4 * lanes <= n; i += 4 * lanes)
    for (size_t k = 0; k < 4; ++k)
      sums[k] += load<lanes>(x + i + k * lanes) * load<lanes>(y + i + k * lanes);
  double sum = sum_of((sums[0] + sums[1]) + (sums[2] + sums[3]));
  for (; i < n; ++i)
    sum += x[i] * y[i];
  return sum;
}

template <typename From, typename To>
void convert_all(const size_t n, const From *in, To *out)
{
  for (size_t i = 0; i < n; ++i)
    out[i] = static_cast<To>(in[i]);
}

template <unsigned m>
void project_some(const size_t n, const double *const *basis, const double *x, const double *y,
                  double *with_x, double *with_y)
{
  Pack<double> sum_x[m] = {};
  Pack<double> sum_y[m] = {};
  size_t i = 0;
  for (; i + lanes <= n; i += lanes)
    for (unsigned k = 0; k < m; ++k)
    {
      const auto b = load<lanes>(basis[k] + i);
      sum_x[k] += b * load<lanes>(x + i);
      sum_y[k] += b * load<lanes>(y + i);
    }
  for (unsigned k = 0; k < m; ++k)
  {
    with_x[k] = sum_of(sum_x[k]) + dot(n - i, basis[k] + i, x + i);
    with_y[k] = sum_of(sum_y[k]) + dot(n - i, basis[k] + i, y + i);
  }
}

inline void project(const size_t n, const unsigned m, const double *const *basis, const double *x,
                    const double *y, double *products)
{
  constexpr decltype(&project_some<1>) some[] = {project_some<1>, project_some<2>, project_some<3>,
                                                 project_some<4>, project_some<5>, project_some<6>};
  for (unsigned k = 0; k < m; k += 6)
    some[m - k < 6 ? m - k - 1 : 5](n, basis + k, x, y, products + k, products + m + k);
}

inline void combine(const size_t n, const unsigned m, const double *const *basis,
                    const double *factors, const double *x, double *out)
{
  size_t i = 0;
  for (; i + 4 * lanes <= n; i += 4 * lanes)
  {
    Pack<double> sums[4] = {};
    for (unsigned k = 0; k < m; ++k)
      for (size_t j = 0; j < 4; ++j)
        sums[j] += factors[k] * load<lanes>(basis[k] + i + j * lanes);
    for (size_t j = 0; j < 4; ++j)
      store(out + i + j * lanes, load<lanes>(x + i + j * lanes) + sums[j]);
  }
  for (; i < n; ++i)
  {
    double sum = 0;
    for (unsigned k = 0; k < m; ++k)
      sum += factors[k] * basis[k][i];
    out[i] = x[i] + sum;
  }
}
} // namespace
} // namespace emi
