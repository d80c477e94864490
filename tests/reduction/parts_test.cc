#include "algebra/sparse_tools.h"
#include "discretization/space.h"
#include "reduction/hats.h"
#include "reduction/piece_circuit.h"
#include "reduction/port_basis.h"
#include "reduction/sampled_mesh.h"
#include "support/meshes.h"
#include "support/run.h"

namespace emi::test
{
namespace
{
Subdomain subdomain_on(const SubdomainMesh &mesh, const unsigned dimension)
{
  return SpacePool({dimension, 1, 0, 0}).add(mesh).first;
}

/// A 2D mesh of squares of 1 µm.
Subdomain pixels(const unsigned nx, const unsigned ny,
                 const std::function<bool(const Index3 &)> &keep)
{
  TensorGrid grid;
  grid.extend(0, nx, nx);
  grid.extend(1, ny, ny);
  return subdomain_on(grid.mesh(keep), 2);
}

TEST(ReductionParts, SamplesGiveWhatTheWholeTriangulationDoes)
{
  for (const bool simplices : {false, true})
  {
    const SubdomainMesh mesh = box_mesh(3, {{0, 0, 0}, {48, 20, 9}}, {6, 5, 3}, simplices);
    const MeshExtract whole = triangulate(mesh, 3, 1);
    const MeshExtract sampled = triangulate_samples(mesh, 3, 1);
    EXPECT_EQ(sampled.mesh.dofs, whole.mesh.dofs);
    EXPECT_EQ(sampled.behind_faces, whole.behind_faces);
    EXPECT_THAT(sampled.integrals.stiffness(sampled.mesh, {4}).values,
                testing::Pointwise(testing::DoubleNear(1e-15),
                                   whole.integrals.stiffness(whole.mesh, {4}).values));
  }
}

TEST(ReductionParts, ThePortsAtTheEndsOfABarSeeItsResistance)
{
  const Subdomain bar = subdomain_on(box_mesh(3, {{0, 0, 0}, {100, 20, 10}}, {7, 1, 1}, false), 3);
  const Space &space = SubdomainAccess::space(bar);
  std::vector<SparseMatrix::Entry> means;
  for (unsigned i = 0; i < space.n_dofs(); ++i)
    if (const double x = space.points[i][0]; x < 1 || x > 99)
      means.push_back({x < 1 ? 0U : 1U, i, 0.25});
  const PortBasis basis(space.stiffness({4}), {2, space.n_dofs(), means});

  const double conductance = 4 * 20 * 10 / 100. * cm_per_um;
  EXPECT_NEAR((*basis.stiffness)(0, 0), conductance, 1e-5 * conductance);
  EXPECT_EQ((*basis.stiffness)(0, 1), -(*basis.stiffness)(0, 0));
  for (unsigned i = 0; i < space.n_dofs(); ++i)
  {
    EXPECT_NEAR(basis.modes(i, 1), space.points[i][0] / 100, 1e-5);
    EXPECT_NEAR(basis.modes(i, 0) + basis.modes(i, 1), 1, 1e-12);
  }
}

TEST(ReductionParts, NoHatJoinsTwoChannelsThatACellParts)
{
  const Subdomain channels = pixels(10, 10, [](const Index3 &p) { return p[1] < 2 || p[1] > 7; });
  const SparseMatrix hats = PieceHats(channels, {{}, {10, 10, 1}, 2}).at_nodes;
  ASSERT_EQ(hats.n_columns, 8U);
  std::vector<unsigned> sides(hats.n_columns, 0);
  hats.for_each([&](const unsigned i, const unsigned h, double)
                { sides[h] |= channels.point(i)[1] < 5 ? 1 : 2; });
  EXPECT_THAT(sides, testing::UnorderedElementsAre(1, 1, 1, 1, 2, 2, 2, 2));
  const std::vector<double> ones(hats.n_columns, 1.);
  for (unsigned i = 0; i < hats.n_rows(); ++i)
    EXPECT_NEAR(hats.row_times(i, ones.data()), 1, 1e-14);
}

TEST(ReductionParts, HatsArePairedByTheirPointsAndNotByTheirOrder)
{
  // Rounding has put a node on either side of the plane x = 1, so each has a hat that the other
  // lacks.
  const Subdomain square = pixels(1, 1, [](const Index3 &) { return true; });
  const PieceHats left(square, {{1e-4, 0, 0}, {1, 1, 1}, 2});
  const PieceHats right(square, {{-1e-4, 0, 0}, {1, 1, 1}, 2});
  std::vector<std::pair<unsigned, unsigned>> pairs;
  EXPECT_NEAR(pair_shards(left, 1, right, 1, {}, pairs), 1, 2e-4);
  ASSERT_EQ(pairs.size(), 1U);
  EXPECT_EQ(left.points[pairs[0].first], (GridPoint{1, 0, 0}));
  EXPECT_EQ(right.points[pairs[0].second], (GridPoint{1, 0, 0}));
  EXPECT_EQ(pair_shards(left, 1, right, 1, {0, 5, 0}, pairs), 0);
}

TEST(ReductionParts, AGridThatIsFarTooFineIsRefusedByItsEntry)
{
  for (const std::string spacing : {"1e-8", "1e-300"})
    EXPECT_THAT(refusal({"Tissue/Resolution=reduced", "Tissue/Reduction/Bath spacing=" + spacing}),
                HasSubstr("Bath spacing = " + spacing + "' is too small"));
}

/// The energy of the potential x in a piece, over that of a uniform field in all of its volume.
double share_of_conductance(const Subdomain &piece, const bool has_correctors)
{
  const BathGrid grid{{}, {60, 60, 1}, 2};
  const SparseMatrix hats = PieceHats(piece, grid).at_nodes;
  const Space &space = SubdomainAccess::space(piece);
  std::vector<char> is_fixed(space.n_dofs());
  // On this grid a hat's point is at x = 0 or at 60, where its values are largest.
  std::vector<double> x(hats.n_columns, 0.);
  hats.for_each(
      [&](const unsigned i, const unsigned h, double)
      {
        is_fixed[i] = static_cast<char>(!has_correctors || std::fmod(space.points[i][0], 60) == 0);
        x[h] = space.points[i][0] == 60 ? 60 : x[h];
      });
  const PieceCircuit circuit = reduce_piece(piece, hats, is_fixed, grid, 1);
  double energy = 0;
  circuit.stiffness.for_each([&](const unsigned g, const unsigned h, const double value)
                             { energy += x[g] * value * x[h]; });
  return energy / space.volume;
}

TEST(ReductionParts, CorrectorsFindTheResistanceOfAChannelWithNarrows)
{
  const Subdomain even = pixels(60, 2, [](const Index3 &) { return true; });
  EXPECT_NEAR(share_of_conductance(even, true), 1, 0.01);

  // Stretches of the widths 1 and 3 in series conduct as the width 1.5 does, and less at the steps.
  const Subdomain uneven =
      pixels(60, 3, [](const Index3 &p) { return p[1] == 1 || (p[0] + 5) / 10 % 2 == 0; });
  EXPECT_NEAR(share_of_conductance(uneven, false), 1, 0.01);
  EXPECT_THAT(share_of_conductance(uneven, true), AllOf(testing::Gt(0.68), testing::Lt(0.77)));
}
} // namespace
} // namespace emi::test
