// The worked example of doc/bddc.md.

#include "bddc/interface_system.h"
#include "support/run.h"

namespace emi::test
{
namespace
{
/// The rows are the interior unknown, the cell's own two on the junction, and the two copies.
LocalProblem cell_with(const double s, std::vector<GlobalIndex> indices, const unsigned region)
{
  std::vector<SparseMatrix::Entry> entries;
  for (unsigned i = 0; i < 5; ++i)
    for (unsigned j = 0; j < 5; ++j)
    {
      if (i < 3 && j < 3)
        entries.push_back({i, j, i == j ? 2 * s : -s});
      if (i > 0 && j > 0)
        entries.push_back({i, j, ((i < 3) == (j < 3) ? 1. : -1.) * (i % 2 == j % 2 ? 2 : 1)});
    }
  return {std::make_shared<SparseMatrix>(5, 5, entries),
          std::move(indices),
          {region, region, region, 1 - region, 1 - region}};
}

TEST(Bddc, GivesTheNumbersOfTheWorkedExample)
{
  const bddc::InterfaceSystem system(std::make_shared<UnassembledSystem>(
      MPI_COMM_SELF,
      std::vector{cell_with(2, {0, 1, 2, 3, 4}, 0), cell_with(6, {5, 3, 4, 1, 2}, 1)}));
  bddc::Settings settings;
  settings.primal_space = bddc::PrimalSpace::averages;
  settings.cut_off = 0;
  const auto preconditioner = bddc::Preconditioner::create(system.schur, settings);
  const std::vector<unsigned> at = system.interface.layout().positions({1, 2, 3, 4});
  const auto image = [&](const auto &matrix, const std::array<double, 4> &values)
  {
    Vector x(system.interface.layout());
    Vector y(x);
    for (unsigned k = 0; k < 4; ++k)
      x[at[k]] = values[k];
    matrix.vmult(y, x);
    return std::vector{y[at[0]], y[at[2]]};
  };
  const auto are = [](const double b, const double c) {
    return testing::Pointwise(testing::DoubleNear(1e-10), std::vector{b, c});
  };

  EXPECT_THAT(image(system.schur, {1, -1, 0, 0}), are(8, -2));
  EXPECT_THAT(image(system.schur, {0, 0, 1, -1}), are(-2, 20));
  EXPECT_THAT(image(*preconditioner, {1, -1, 0, 0}), are(83. / 576, 1. / 72));
  EXPECT_THAT(image(*preconditioner, {0, 0, 1, -1}), are(1. / 72, 191. / 3600));
  const std::vector<double> means = image(*preconditioner, {1, 1, -1, -1});
  EXPECT_NEAR(means[0] - means[1], 1. / 6, 1e-10);
}
} // namespace
} // namespace emi::test
