#include "bddc/local/jump_basis.h"

#include <gmock/gmock.h>

namespace emi::test
{
namespace
{
// Aggregates of a further level can have this shape, in which every leaf looks like a copy.
TEST(JumpBasis, LeavesTheCentreOfAStarAPivot)
{
  const std::vector<double> couplings{0.3, 0.001, 0.7};
  std::vector<SparseMatrix::Entry> entries;
  for (unsigned leaf = 1; leaf <= couplings.size(); ++leaf)
  {
    const double c = couplings[leaf - 1];
    entries.insert(entries.end(), {{0, 0, c}, {leaf, leaf, c}, {0, leaf, -c}, {leaf, 0, -c}});
  }
  const bddc::JumpBasis basis(SparseMatrix(4, 4, entries), {0, 1, 2, 3});
  EXPECT_THAT(basis.matrix.diagonal(),
              testing::Pointwise(testing::DoubleNear(1e-14), {0.7, 0.3, 0.001, 0.7}));
}
} // namespace
} // namespace emi::test
