#include "base/algebra/kernels.h"

#include "base/simd.h"

namespace emi
{
namespace
{
using std::size_t;

template <typename Number, unsigned w>
void scatter_lanes(const PanelView<Number> a, const unsigned skip, const Number *in, Number *out)
{
  for (size_t p = 0; p < a.n_panels; ++p)
  {
    Pack<Number, w> x[panel_width];
    for (unsigned j = 0; j < panel_width; ++j)
      x[j] = load<w>(in + (p * panel_width + j) * w);
    for (size_t k = a.start[p] + skip, end = a.start[p + 1]; k < end; ++k)
    {
      const Number *row = a.values + k * panel_width;
      Number *target = out + size_t{a.rows[k]} * w;
      auto sum = load<w>(target);
      for (unsigned j = 0; j < panel_width; ++j)
        sum += row[j] * x[j];
      store(target, sum);
    }
  }
}

template <typename Number, unsigned w>
void gather_lanes(const PanelView<Number> a, const Number *in, Number *out)
{
  for (size_t p = a.n_panels; p-- > 0;)
  {
    Pack<Number, w> sum[panel_width] = {};
    for (size_t k = a.start[p], end = a.start[p + 1]; k < end; ++k)
    {
      const Number *row = a.values + k * panel_width;
      const auto x = load<w>(in + size_t{a.rows[k]} * w);
      for (unsigned j = 0; j < panel_width; ++j)
        sum[j] += row[j] * x;
    }
    for (unsigned j = 0; j < panel_width; ++j)
      store(out + (p * panel_width + j) * w, sum[j]);
  }
}

/// The sums of neighbouring entries, within each half: those of @p a, then those of @p b.
template <typename Row>
Row add_neighbours(const Row &a, const Row &b)
{
  return __builtin_shufflevector(a, b, 0, 2, 8, 10, 4, 6, 12, 14) +
         __builtin_shufflevector(a, b, 1, 3, 9, 11, 5, 7, 13, 15);
}

template <typename Number>
void scatter_single(const PanelView<Number> a, const unsigned skip, const Number *in, Number *out)
{
  constexpr size_t w = panel_width;
  for (size_t p = 0; p < a.n_panels; ++p)
  {
    const auto x = load<w>(in + p * w);
    for (size_t k = a.start[p] + skip, end = a.start[p + 1]; k < end; k += panel_row_step)
    {
      const Number *rows = a.values + k * w;
      const auto halves =
          add_neighbours(add_neighbours(load<w>(rows) * x, load<w>(rows + w) * x),
                         add_neighbours(load<w>(rows + 2 * w) * x, load<w>(rows + 3 * w) * x));
      const auto sums = __builtin_shufflevector(halves, halves, 0, 1, 2, 3) +
                        __builtin_shufflevector(halves, halves, 4, 5, 6, 7);
      for (unsigned i = 0; i < panel_row_step; ++i)
        out[a.rows[k + i]] += sums[i];
    }
  }
}

template <typename Number>
void gather_single(const PanelView<Number> a, const Number *in, Number *out)
{
  constexpr size_t w = panel_width;
  for (size_t p = a.n_panels; p-- > 0;)
  {
    Pack<Number, w> sum[panel_row_step] = {};
    // Backwards, so that memory is read in one direction throughout.
    for (size_t k = a.start[p + 1], first = a.start[p]; k > first; k -= panel_row_step)
      for (size_t i = 1; i <= panel_row_step; ++i)
        sum[i - 1] += load<w>(a.values + (k - i) * w) * in[a.rows[k - i]];
    store(out + p * w, (sum[0] + sum[1]) + (sum[2] + sum[3]));
  }
}

template <typename Number, unsigned w, bool to_first>
void add_pairs(const size_t n, const IndexPair *pairs, const Number factor, Number *data)
{
  for (size_t k = 0; k < n; ++k)
  {
    Number *target = data + size_t{to_first ? pairs[k].first : pairs[k].second} * w;
    const Number *source = data + size_t{to_first ? pairs[k].second : pairs[k].first} * w;
    store(target, load<w>(target) + factor * load<w>(source));
  }
}

template <unsigned w>
void sparse_product(const SparseView a, const double *in, double *out)
{
  for (size_t i = 0; i < a.n_rows; ++i)
  {
    Pack<double, w> even = {};
    Pack<double, w> odd = {};
    size_t k = a.start[i];
    const size_t end = a.start[i + 1];
    for (; k + 1 < end; k += 2)
    {
      even += a.values[k] * load<w>(in + size_t{a.columns[k]} * w);
      odd += a.values[k + 1] * load<w>(in + size_t{a.columns[k + 1]} * w);
    }
    if (k < end)
      even += a.values[k] * load<w>(in + size_t{a.columns[k]} * w);
    store(out + i * w, even + odd);
  }
}

template <typename Number, unsigned w>
constexpr BlockKernels<Number> block_table()
{
  BlockKernels<Number> table{w,
                             scatter_single<Number>,
                             gather_single<Number>,
                             add_pairs<Number, w, true>,
                             add_pairs<Number, w, false>,
                             nullptr};
  if constexpr (w > 1)
  {
    table.scatter_product = scatter_lanes<Number, w>;
    table.gather_product = gather_lanes<Number, w>;
  }
  if constexpr (sizeof(Number) == sizeof(double))
    table.sparse_product = sparse_product<w>;
  return table;
}

constexpr size_t lanes = n_lanes<double>;

double sum_of(const Pack<double> &pack)
{
  double sum = 0;
  for (unsigned l = 0; l < lanes; ++l)
    sum += pack[l];
  return sum;
}

double dot(const size_t n, const double *x, const double *y)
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

void add_scaled(const size_t n, const double a, const double *x, const double b, const double *y,
                double *out)
{
  size_t i = 0;
  for (; i + lanes <= n; i += lanes)
    store(out + i, a * load<lanes>(x + i) + b * load<lanes>(y + i));
  for (; i < n; ++i)
    out[i] = a * x[i] + b * y[i];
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

void project(const size_t n, const unsigned m, const double *const *basis, const double *x,
             const double *y, double *products)
{
  constexpr decltype(&project_some<1>) some[] = {project_some<1>, project_some<2>, project_some<3>,
                                                 project_some<4>, project_some<5>, project_some<6>};
  for (unsigned k = 0; k < m; k += 6)
    some[m - k < 6 ? m - k - 1 : 5](n, basis + k, x, y, products + k, products + m + k);
}

void combine(const size_t n, const unsigned m, const double *const *basis, const double *factors,
             const double *x, double *out)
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

template <>
const Kernels &Kernels::get<this_set>()
{
  static constexpr Kernels table{block_table<float, 1>(),
                                 block_table<float, n_lanes<float>>(),
                                 block_table<double, 1>(),
                                 block_table<double, n_lanes<double>>(),
                                 emi::dot,
                                 emi::add_scaled,
                                 emi::project,
                                 emi::combine};
  return table;
}
} // namespace emi
