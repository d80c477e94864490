#include "base/algebra/kernels.h"

#include "base/simd.h"

namespace emi
{
namespace
{
using std::size_t;

/// In bytes. The hardware's own prefetching stops at each page, and is slow to follow backwards.
constexpr std::ptrdiff_t prefetch_distance = 4096;

inline void prefetch(const void *address, const std::ptrdiff_t offset)
{
  __builtin_prefetch(static_cast<const char *>(address) + offset);
}

/// Asks for the start of an array all at once, where a loop would wait for one line after another.
template <typename T>
inline void warm_up(const T *items, const size_t n, const size_t most_bytes = 8 * prefetch_distance)
{
  for (size_t offset = 0; offset < n * sizeof(T) && offset < most_bytes; offset += 64)
    prefetch(items, static_cast<std::ptrdiff_t>(offset));
}

template <typename Number>
inline void prefetch_rows(const Number *rows, const std::ptrdiff_t offset)
{
  for (unsigned k = 0; k < panel_row_step * panel_width; k += 64 / sizeof(Number))
    prefetch(rows + k, offset);
}

/// Asks for the end of the arrays, which the prefetches inside a backward sweep never reach.
template <typename Number>
void warm_up_backwards(const PanelView<Number> &a)
{
  if (a.n_panels == 0)
    return;
  warm_up(a.start, a.n_panels);
  const size_t n_rows = a.start[a.n_panels];
  const auto size = static_cast<std::ptrdiff_t>(n_rows * panel_width * sizeof(Number));
  for (std::ptrdiff_t back = 0; back < prefetch_distance && back < size; back += 64)
  {
    prefetch(a.values + n_rows * panel_width, -back - 1);
    prefetch(a.rows + n_rows, -back / 4 - 1);
  }
}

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
      prefetch(row, prefetch_distance);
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
    prefetch(a.start + p, -256);
    // Backwards, so that memory is read in one direction throughout.
    for (size_t k = a.start[p + 1], first = a.start[p]; k-- > first;)
    {
      const Number *row = a.values + k * panel_width;
      prefetch(row, -prefetch_distance);
      prefetch(a.rows + k, -prefetch_distance / 4);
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
  warm_up(a.start, a.n_panels);
  for (size_t p = 0; p < a.n_panels; ++p)
  {
    const auto x = load<w>(in + p * w);
    for (size_t k = a.start[p] + skip, end = a.start[p + 1]; k < end; k += panel_row_step)
    {
      const Number *rows = a.values + k * w;
      prefetch_rows(rows, prefetch_distance);
      prefetch(a.rows + k, prefetch_distance / 4);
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
  warm_up(in, a.n_panels * w);
  warm_up_backwards(a);
  for (size_t p = a.n_panels; p-- > 0;)
  {
    Pack<Number, w> sum[panel_row_step] = {};
    for (size_t k = a.start[p + 1], first = a.start[p]; k > first; k -= panel_row_step)
    {
      prefetch_rows(a.values + k * w, -prefetch_distance);
      prefetch(a.rows + k, -prefetch_distance / 4);
      for (size_t i = 1; i <= panel_row_step; ++i)
        sum[i - 1] += load<w>(a.values + (k - i) * w) * in[a.rows[k - i]];
    }
    store(out + p * w, (sum[0] + sum[1]) + (sum[2] + sum[3]));
  }
}

template <typename Number, unsigned w, bool to_first>
void add_pairs(const size_t n, const IndexPair *pairs, const Number factor, Number *data)
{
  warm_up(pairs, n);
  for (size_t k = 0; k < n; ++k)
  {
    Number *target = data + size_t{to_first ? pairs[k].first : pairs[k].second} * w;
    const Number *source = data + size_t{to_first ? pairs[k].second : pairs[k].first} * w;
    store(target, load<w>(target) + factor * load<w>(source));
  }
}

template <typename Number>
void warm_up(const RunsView<Number> &runs, const Number *flat)
{
  warm_up(runs.starts, runs.n_runs);
  warm_up(runs.positions, runs.n_runs);
  warm_up(runs.weights, runs.weights != nullptr ? runs.n_runs : 0);
  for (size_t k = 0; k < runs.n_runs && k < 4096; k += 32 / sizeof(Number))
    prefetch(flat + runs.starts[k], 0);
}

/// For one vector, every run has length one: short runs of any length would be mispredicted.
template <typename Number>
void read_single(const RunsView<Number> runs, const Number *flat, Number *work)
{
  warm_up(runs, flat);
  for (size_t k = 0; k < runs.n_runs; ++k)
    work[runs.positions[k]] =
        flat[runs.starts[k]] * (runs.weights != nullptr ? runs.weights[k] : 1);
}

template <typename Number>
void add_single(const RunsView<Number> runs, const Number *work, Number *flat)
{
  warm_up(runs, flat);
  for (size_t k = 0; k < runs.n_runs; ++k)
    flat[runs.starts[k]] +=
        work[runs.positions[k]] * (runs.weights != nullptr ? runs.weights[k] : 1);
}

/// Whether transposing whole registers beats moving the values of a run one by one.
template <unsigned w>
constexpr bool is_worth_transposing(const unsigned length, const unsigned n_members)
{
  return length * n_members > 2 * w;
}

template <typename Number, unsigned w>
void read_lanes(RunsView<Number> runs, const Number *flat, Number *work)
{
  for (unsigned r = 0; r < runs.n_runs; ++r, runs.starts += runs.n_members)
  {
    const size_t length = runs.lengths[r];
    if (is_worth_transposing<w>(length, runs.n_members))
    {
      Pack<Number, w> rows[w];
#pragma GCC unroll 16
      for (unsigned l = 0; l < w; ++l)
        rows[l] = l < runs.n_members ? load<w>(flat + runs.starts[l]) : Pack<Number, w>{};
      transpose(rows);
#pragma GCC unroll 16
      for (size_t k = 0; k < w; ++k)
        if (k < length)
          store(work + size_t{runs.positions[k]} * w,
                runs.weights != nullptr ? rows[k] * load<w>(runs.weights + k * w) : rows[k]);
    }
    else
      for (size_t k = 0; k < length; ++k)
      {
        Number *row = work + size_t{runs.positions[k]} * w;
        store(row, Pack<Number, w>{});
        for (unsigned l = 0; l < runs.n_members; ++l)
          row[l] =
              flat[runs.starts[l] + k] * (runs.weights != nullptr ? runs.weights[k * w + l] : 1);
      }
    runs.positions += length;
    runs.weights += runs.weights != nullptr ? length * w : 0;
  }
}

template <typename Number, unsigned w>
void add_lanes(RunsView<Number> runs, const Number *work, Number *flat)
{
  for (unsigned r = 0; r < runs.n_runs; ++r, runs.starts += runs.n_members)
  {
    const size_t length = runs.lengths[r];
    const auto row = [&](const size_t k)
    {
      const auto values = load<w>(work + size_t{runs.positions[k]} * w);
      return runs.weights != nullptr ? values * load<w>(runs.weights + k * w) : values;
    };
    if (is_worth_transposing<w>(length, runs.n_members))
    {
      // Beyond the end of the run, zeros are added.
      Pack<Number, w> rows[w];
#pragma GCC unroll 16
      for (size_t k = 0; k < w; ++k)
        rows[k] = k < length ? row(k) : Pack<Number, w>{};
      transpose(rows);
#pragma GCC unroll 16
      for (unsigned l = 0; l < w; ++l)
        if (l < runs.n_members)
          store(flat + runs.starts[l], load<w>(flat + runs.starts[l]) + rows[l]);
    }
    else
      for (size_t k = 0; k < length; ++k)
      {
        Number values[w];
        store(values, row(k));
        for (unsigned l = 0; l < runs.n_members; ++l)
          flat[runs.starts[l] + k] += values[l];
      }
    runs.positions += length;
    runs.weights += runs.weights != nullptr ? length * w : 0;
  }
}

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

template <unsigned w>
void sparse_product(const SlicedView a, const double *in, double *out)
{
  warm_up(a.start, a.n_slices);
  warm_up(a.rows, a.n_slices * slice_height);
  for (size_t s = 0; s < a.n_slices; ++s)
  {
    Pack<double, w> sums[slice_height] = {};
    for (size_t k = size_t{a.start[s]} * slice_height, end = size_t{a.start[s + 1]} * slice_height;
         k < end; k += slice_height)
    {
      prefetch(a.values + k, prefetch_distance);
      prefetch(a.columns + k, prefetch_distance / 2);
      for (unsigned r = 0; r < slice_height; ++r)
        sums[r] += a.values[k + r] * load<w>(in + size_t{a.columns[k + r]} * w);
    }
    for (unsigned r = 0; r < slice_height; ++r)
      store(out + size_t{a.rows[s * slice_height + r]} * w, sums[r]);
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
                             read_single<Number>,
                             add_single<Number>,
                             add_scaled<Number>,
                             nullptr};
  if constexpr (w > 1)
  {
    table.scatter_product = scatter_lanes<Number, w>;
    table.gather_product = gather_lanes<Number, w>;
    table.read_runs = read_lanes<Number, w>;
    table.add_runs = add_lanes<Number, w>;
  }
  if constexpr (sizeof(Number) == sizeof(double))
    table.sparse_product = sparse_product<w>;
  return table;
}

template <typename Number, unsigned divisor>
constexpr BlockKernels<Number> part_table()
{
  return block_table<Number, (n_lanes<Number> > divisor ? n_lanes<Number> / divisor : 1)>();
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
  static constexpr Kernels table{{block_table<float, 1>(), part_table<float, 4>(),
                                  part_table<float, 2>(), part_table<float, 1>()},
                                 {block_table<double, 1>(), part_table<double, 4>(),
                                  part_table<double, 2>(), part_table<double, 1>()},
                                 emi::dot,
                                 convert_all<double, float>,
                                 convert_all<float, double>,
                                 emi::project,
                                 emi::combine};
  return table;
}
} // namespace emi
