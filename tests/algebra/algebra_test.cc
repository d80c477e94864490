#include "algebra/distributed/index_layout.h"
#include "algebra/factors/panel_cholesky.h"
#include "algebra/kernels/chunked_matrix.h"
#include "algebra/kernels/lane_map.h"
#include "algebra/matrix_pool.h"

#include <gtest/gtest.h>

#include <random>

namespace emi::test
{
namespace
{
SparseMatrix random_positive_definite(const unsigned n, std::mt19937 &random)
{
  std::vector<SparseMatrix::Entry> entries;
  for (unsigned k = 0; k < 3 * n; ++k)
  {
    const unsigned i = k % n;
    const unsigned j = random() % n;
    const double weight = std::uniform_real_distribution(0.1, 1.)(random);
    entries.insert(entries.end(),
                   {{i, i, 1.1 * weight}, {j, j, weight}, {i, j, -weight}, {j, i, -weight}});
  }
  return {n, n, entries};
}

template <typename Number>
void check_solves(const SparseMatrix &matrix, const unsigned lanes, const double tolerance)
{
  const PanelCholesky<Number> factor(matrix);
  const BlockKernels<Number> &kernels = block_kernels<Number>(lanes);
  const unsigned w = kernels.width;
  const auto exact = [](const unsigned i, const unsigned lane) { return std::sin(i + 7. * lane); };
  AlignedVector<Number> work(std::size_t{factor.work_size()} * w, 0);
  for (unsigned lane = 0; lane < w; ++lane)
    matrix.for_each(
        [&](const unsigned i, const unsigned j, const double value)
        { work[factor.position(i) * w + lane] += static_cast<Number>(value * exact(j, lane)); });
  factor.forward(kernels, work.data());
  factor.backward(kernels, work.data());
  for (unsigned k = 0; k < matrix.n_rows() * w; ++k)
    ASSERT_NEAR(work[factor.position(k / w) * w + k % w], exact(k / w, k % w), tolerance);
}

TEST(Algebra, FactorsSolveAtAnySizeAndWidth)
{
  std::mt19937 random(1);
  for (const unsigned n : {1, 7, 8, 9, 65, 400})
    for (const unsigned lanes : {1, 2, 4, 8, 16})
    {
      const SparseMatrix matrix = random_positive_definite(n, random);
      check_solves<double>(matrix, lanes, 1e-12);
      check_solves<float>(matrix, lanes, 1e-4);
    }
}

TEST(Algebra, BorderedFactorsDropOnlyWhatUnusedUnknownsNeed)
{
  // Two matrices side by side, which only the border joins.
  constexpr unsigned half = 90;
  std::mt19937 random(5);
  std::vector<SparseMatrix::Entry> entries;
  std::vector<SparseMatrix::Entry> border_entries;
  DenseMatrix dense(2 * half, 2 * half);
  DenseMatrix columns(2 * half, 4); // r, and then the border's three rows
  std::vector<char> is_used(2 * half, 0);
  for (const unsigned first : {0U, half})
    random_positive_definite(half, random)
        .for_each(
            [&](const unsigned i, const unsigned j, const double value) {
              entries.push_back({first + i, first + j, dense(first + i, first + j) = value});
            });
  for (unsigned i = 0; i < 2 * half; ++i)
  {
    border_entries.push_back({i % 3, i, columns(i, 1 + i % 3) = std::cos(i)});
    is_used[i] = static_cast<char>(i < half && i % 4 == 0);
    columns(i, 0) = is_used[i] * std::sin(i);
  }
  const DenseMatrix solutions = solve_positive_definite(dense, columns);
  const DenseMatrix products = columns.transposed() * solutions;

  DenseMatrix gram;
  const PanelCholesky<double> factor({2 * half, 2 * half, entries}, {3, 2 * half, border_entries},
                                     {&gram, false, is_used, {}});
  EXPECT_LT(factor.border(), half);
  AlignedVector<double> work(factor.work_size(), 0.);
  for (unsigned i = 0; i < half; i += 4)
    work[factor.position(i)] = columns(i, 0);
  factor.forward(block_kernels<double>(1), work.data());
  for (unsigned k = 0; k < 3; ++k)
  {
    EXPECT_NEAR(work[factor.border() + k], -products(1 + k, 0), 1e-11);
    work[factor.border() + k] = k == 1 ? 2 : 0;
    for (unsigned l = 0; l < 3; ++l)
      EXPECT_NEAR(gram(k, l), products(1 + k, 1 + l), 1e-11);
  }
  factor.backward(block_kernels<double>(1), work.data());
  for (unsigned i = 0; i < half; i += 4)
    EXPECT_NEAR(work[factor.position(i)], solutions(i, 0) - 2 * solutions(i, 2), 1e-11);
}

// A grid that is grounded at one corner, with the sum over one side as its border.
TEST(Algebra, CompactFactorsKeepTheConstant)
{
  constexpr unsigned side = 60;
  constexpr unsigned n = side * side;
  for (const double unit : {1e-6, 1., 1e6})
  {
    std::mt19937 random(3);
    std::vector<SparseMatrix::Entry> entries{{0, 0, unit}};
    std::vector<SparseMatrix::Entry> border_entries;
    for (unsigned i = 0; i < n; ++i)
      for (const unsigned j : {i % side == 0 ? n : i - 1, i + side})
        if (const double w = unit * std::uniform_real_distribution<>(1, 9)(random); j < n)
          entries.insert(entries.end(), {{i, i, w}, {j, j, w}, {i, j, -w}, {j, i, -w}});
    for (unsigned i = 1; i <= side; ++i)
      border_entries.push_back({0, n - i, 1});
    border_entries.push_back({1, 0, 1});
    const SparseMatrix matrix(n, n, entries);
    const SparseMatrix border(2, n, border_entries);

    FactorOptions options;
    options.smoothest_vector.assign(n, 1);
    options.smoothest_vector.insert(options.smoothest_vector.end(), {0, -unit});
    const PanelCholesky<float> factor(matrix, border, options);
    EXPECT_LT(factor.cost().bytes, 0.7 * PanelCholesky<float>(matrix, border).cost().bytes);

    // The current that holds the corner at one lifts all others to one.
    AlignedVector<float> work(factor.work_size(), 0);
    work[factor.border() + 1] = static_cast<float>(-unit);
    factor.backward(block_kernels<float>(1), work.data());
    for (unsigned i = 0; i < n; ++i)
      ASSERT_NEAR(work[factor.position(i)], 1, 3e-6) << unit;

    const auto exact = [](const unsigned i) { return 1 + std::sin(i); };
    work.assign(work.size(), 0);
    matrix.for_each([&](const unsigned i, const unsigned j, const double value)
                    { work[factor.position(i)] += static_cast<float>(value * exact(j)); });
    factor.forward(block_kernels<float>(1), work.data());
    double sum = 0;
    for (unsigned i = 1; i <= side; ++i)
      sum += exact(n - i);
    EXPECT_NEAR(work[factor.border()], -sum, 0.01 * sum) << unit;
    std::fill(work.begin() + factor.border(), work.end(), 0);
    factor.backward(block_kernels<float>(1), work.data());
    for (unsigned i = 0; i < n; ++i)
      ASSERT_NEAR(work[factor.position(i)], exact(i), 0.01) << unit;
  }
}

TEST(Algebra, PackedArraysOutliveTheirNeighbours)
{
  std::vector<PackedArray<unsigned>> arrays;
  for (unsigned k = 0; k < 200; ++k)
    arrays.emplace_back(consecutive(k, k % 50 == 1 ? 1500000 : 997 * k));
  const std::vector kept{arrays[0], arrays[51], arrays[199]};
  arrays.assign(100, PackedArray<unsigned>(std::vector(100000, 7U)));
  EXPECT_EQ(kept[0].data(), nullptr);
  for (const auto &[array, first] : {std::pair(kept[1], 51U), {kept[2], 199U}})
  {
    EXPECT_EQ(reinterpret_cast<std::uintptr_t>(array.data()) % 64, 0U);
    EXPECT_EQ(std::vector(array.data(), array.data() + array.size()),
              consecutive(first, array.size()));
  }
}

TEST(Algebra, ChunkedProductsEqualPlainOnes)
{
  std::mt19937 random(2);
  for (const unsigned n : {1, 13, 700})
  {
    const SparseMatrix matrix = random_positive_definite(n, random);
    std::vector<double> x(n);
    std::vector<double> y(n, NAN);
    std::generate(x.begin(), x.end(), [&] { return random() % 100; });
    ChunkedMatrix(matrix).vmult(block_kernels<double>(1), x.data(), y.data());
    for (unsigned i = 0; i < n; ++i)
      ASSERT_NEAR(y[i], matrix.row_times(i, x.data()), 1e-11);
  }
}

TEST(Algebra, MirroredProductsAddTheTranspose)
{
  std::mt19937 random(4);
  for (const unsigned n : {1, 13, 700})
  {
    // Some rows are empty, and the rows of a slice meet in their columns.
    std::vector<SparseMatrix::Entry> entries;
    std::vector<double> x(n);
    std::vector<double> expected(n, 3.);
    std::generate(x.begin(), x.end(), [&] { return random() % 100; });
    for (unsigned i = 0; i < n; ++i)
      for (unsigned j = i; j < n && j < i + (i + 3) % 11; ++j)
      {
        const double value = random() % 19 - 9.;
        entries.push_back({i, j, value});
        expected[i] += value * x[j];
        expected[j] += value * x[i];
      }
    std::vector<double> y(n, 3.);
    ChunkedMatrix(SparseMatrix(n, n, entries), ChunkedMatrix::Product::adds)
        .add_mirrored_product(x.data(), y.data());
    EXPECT_EQ(y, expected);
  }
}

TEST(Algebra, ChunkedRowsShareEqualValuesAndAddToTheirTargets)
{
  // Each row has the same values in another order, times one plus its share of the noise.
  constexpr unsigned n = 800;
  const auto stencil = [](const double noise)
  {
    std::vector<SparseMatrix::Entry> entries;
    for (unsigned i = 0; i < n; ++i)
      for (unsigned k = 0; k < 9 && i % 5 != 0; ++k)
        entries.push_back({i, (7 * i + 41 * k) % n, (k - 2.5) * (1 + noise * i)});
    return SparseMatrix(n, n, entries);
  };
  EXPECT_LT(ChunkedMatrix(stencil(0)).cost().bytes,
            0.5 * ChunkedMatrix(stencil(1e-9)).cost().bytes);

  std::vector<double> x(n);
  std::iota(x.begin(), x.end(), 0.);
  std::vector<unsigned> targets = consecutive(0, n);
  std::reverse(targets.begin(), targets.end());
  for (const double noise : {0., 1e-9})
  {
    const SparseMatrix matrix = stencil(noise);
    std::vector<double> y(n, 3.);
    ChunkedMatrix(matrix, ChunkedMatrix::Product::adds, targets)
        .vmult(block_kernels<double>(1), x.data(), y.data());
    for (unsigned i = 0; i < n; ++i)
      ASSERT_NEAR(y[targets[i]], 3 + matrix.row_times(i, x.data()), 1e-10);
  }
}

TEST(Algebra, LaneMapsMoveEveryValueOnce)
{
  std::mt19937 random(3);
  for (unsigned n_members = 1; n_members <= block_kernels<float>(all_lanes).width; ++n_members)
  {
    const BlockKernels<float> &kernels = block_kernels<float>(n_members);
    constexpr unsigned n = 90;
    std::vector<unsigned> positions = consecutive(0, n);
    std::shuffle(positions.begin(), positions.end(), random);
    std::vector<std::vector<unsigned>> places(n_members);
    unsigned next = 0;
    for (std::vector<unsigned> &list : places)
      for (unsigned k = 0; k < n; ++k)
        list.push_back(next += random() % 40 == 0 ? 3 : 1);
    const LaneMap<float> map(kernels, positions, places,
                             std::vector(n_members, std::vector(n, 2.F)));

    std::vector<float> flat(next + 1 + lane_slack);
    std::iota(flat.begin(), flat.end(), 0.F);
    std::vector<float> expected = flat;
    AlignedVector<float> work(std::size_t{n} * kernels.width);
    map.read(flat.data(), work.data());
    map.add(work.data(), flat.data());
    for (unsigned k = 0; k < n * n_members; ++k)
    {
      ASSERT_EQ(work[positions[k % n] * kernels.width + k / n], 2 * places[k / n][k % n]);
      expected[places[k / n][k % n]] *= 5;
    }
    ASSERT_EQ(flat, expected);
  }
}

TEST(Algebra, OnlyMatricesEqualToRoundingAreShared)
{
  std::mt19937 random(4);
  SparseMatrix matrix = random_positive_definite(50, random);
  MatrixPool<SparseMatrix> pool;
  const auto first = pool.share(matrix);
  matrix.values[17] *= 1 + 1e-14;
  EXPECT_EQ(pool.share(matrix), first);
  matrix.values[17] *= 1 + 1e-7;
  EXPECT_NE(pool.share(matrix), first);
}

TEST(ParallelLayout, TakesNoNanForEqualCopies)
{
  const IndexLayout layout(MPI_COMM_WORLD, {0, 1});
  std::vector<double> values{1, 2};
  EXPECT_TRUE(layout.copies_are_equal(values.data()));
  if (mpi::rank(MPI_COMM_WORLD) + 1 == mpi::size(MPI_COMM_WORLD))
    values[1] = NAN;
  EXPECT_FALSE(layout.copies_are_equal(values.data()));
}
} // namespace
} // namespace emi::test
