#include "base/algebra/lane_map.h"
#include "base/algebra/matrix_pool.h"
#include "base/algebra/panel_cholesky.h"
#include "base/algebra/sliced_matrix.h"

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
void check_solves(const SparseMatrix &matrix, const bool lanes, const double tolerance)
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
    for (const bool lanes : {false, true})
    {
      const SparseMatrix matrix = random_positive_definite(n, random);
      check_solves<double>(matrix, lanes, 1e-12);
      check_solves<float>(matrix, lanes, 1e-4);
    }
}

TEST(Algebra, SlicedProductsEqualPlainOnes)
{
  std::mt19937 random(2);
  for (const unsigned n : {1, 13, 700})
  {
    const SparseMatrix matrix = random_positive_definite(n, random);
    std::vector<double> x(n);
    std::vector<double> y(n, NAN);
    std::generate(x.begin(), x.end(), [&] { return random() % 100; });
    SlicedMatrix(matrix).vmult(block_kernels<double>(false), x.data(), y.data());
    for (unsigned i = 0; i < n; ++i)
      ASSERT_NEAR(y[i], matrix.row_times(i, x.data()), 1e-11);
  }
}

TEST(Algebra, LaneMapsMoveEveryValueOnce)
{
  std::mt19937 random(3);
  const BlockKernels<float> &kernels = block_kernels<float>(true);
  for (unsigned n_members = 2; n_members <= kernels.width; ++n_members)
  {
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
} // namespace
} // namespace emi::test
