#include "bddc/dense_reference.h"
#include "bddc/preconditioner.h"
#include "support/tissues.h"

namespace emi::test
{
namespace
{
using bddc::PrimalSpace;
using bddc::ScalingType;
constexpr std::array scalings{ScalingType::rho, ScalingType::stiffness, ScalingType::deluxe};

/// The operators of the interface system, as dense matrices.
struct Operators
{
  explicit Operators(const std::vector<LocalProblem> &problems)
      : system(MPI_COMM_SELF, problems),
        interface(system),
        schur(interface, consecutive(0, system.parts().size()))
  {
  }

  /// The matrix on vectors of mean zero.
  template <typename Operator>
  DenseMatrix matrix_of(const Operator &op) const
  {
    const unsigned n = interface.layout().size();
    DenseMatrix matrix(n, n);
    Vector in(interface.layout());
    Vector out(interface.layout());
    for (unsigned j = 0; j < n; ++j)
    {
      in = -1. / n;
      in[j] += 1;
      op.vmult(out, in);
      std::copy_n(out.data(), n, &matrix(0, j));
    }
    return projection() * matrix;
  }

  DenseMatrix projection() const
  {
    const unsigned n = interface.layout().size();
    DenseMatrix matrix(n, n);
    for (unsigned k = 0; k < n * n; ++k)
      matrix.values[k] = (k % (n + 1) == 0 ? 1 : 0) - 1. / n;
    return matrix;
  }

  UnassembledSystem system;
  bddc::Interface interface;
  bddc::SchurComplement schur;
};

double largest_entry(const DenseMatrix &a)
{
  const auto [low, high] = std::minmax_element(a.values.begin(), a.values.end());
  return std::max(-*low, *high);
}

const Overrides small_paper{"Tissue/Framed lattice/Cells=3,2",
                            "Tissue/Framed lattice/Elements per cell=6,3", "Output/Probes="};

TEST(Bddc, EqualsTheDenseFormula)
{
  for (const Overrides &variant :
       {Overrides{"Solver/BDDC/Split bath=false"}, Overrides{"Tissue/Intracellular conductivity=4"},
        Overrides{"Solver/BDDC/Split bath=false", "Tissue/Framed lattice/Bath element size=13"}})
    for (const PrimalSpace space : {PrimalSpace::vertices, PrimalSpace::averages})
      for (const ScalingType scaling : scalings)
      {
        const std::vector<LocalProblem> problems =
            local_problems(example("paper"), small_paper + variant);
        const Operators operators(problems);
        std::vector<GlobalIndex> indices(operators.interface.layout().size());
        for (unsigned i = 0; i < indices.size(); ++i)
          indices[i] = operators.interface.layout().index(i);
        bddc::Settings settings;
        settings.primal_space = space;
        settings.scaling = scaling;
        settings.cut_off = 0;
        const DenseMatrix expected = operators.projection() *
                                     dense_bddc(problems, indices, settings) *
                                     operators.projection();
        for (const bool single : {false, true})
        {
          settings.single_precision = single;
          const auto preconditioner = bddc::Preconditioner::create(operators.schur, settings);
          EXPECT_EQ(preconditioner->single_precision_condition.has_value(), single);
          DenseMatrix actual = operators.matrix_of(*preconditioner);
          EXPECT_LT(largest_entry(actual.add(-1, expected)),
                    (single ? 1e-3 : 1e-9) * largest_entry(expected))
              << variant.back();
        }
      }
}

TEST(Bddc, KeepsTheSmallestEigenvalueOneWithFurtherLevels)
{
  const Overrides sheet{"Tissue/Framed lattice/Cells=9,7",
                        "Tissue/Framed lattice/Elements per cell=3,2"};
  const Overrides block{"Tissue/Framed lattice/Cells=3,3,2",
                        "Tissue/Framed lattice/Elements per cell=2,1,1"};
  for (const auto &[dimension, problems] :
       {std::pair(2U, local_problems("", small_tissue(2) + sheet)),
        {3U, local_problems("", small_tissue(3) + block)}})
  {
    const Operators operators(problems);
    const DenseMatrix root = semidefinite_root(operators.matrix_of(operators.schur));
    for (const PrimalSpace space :
         {PrimalSpace::averages, PrimalSpace::tailored, PrimalSpace::adaptive})
    {
      bddc::Settings settings;
      settings.dimension = dimension;
      settings.primal_space = space;
      settings.adaptive_threshold = 1.05;
      const auto two = bddc::Preconditioner::create(operators.schur, settings);
      settings.coarse_solver = bddc::CoarseSolverType::bddc;
      settings.aggregate_size = 4;
      settings.largest_top_problem = 0;
      const auto many = bddc::Preconditioner::create(operators.schur, settings);
      EXPECT_GE(many->coarse_problem().solver().further_levels().size(), 2U);

      // Further levels lower no eigenvalue: they add a positive semi-definite matrix.
      const DenseMatrix product = root.transposed() * (operators.matrix_of(*many) * root);
      DenseMatrix loss = root.transposed() * (operators.matrix_of(*two) * root);
      EXPECT_EQ(eigenvectors_above(loss.add(-1, product), 1e-7).n_columns, 0U);
      const unsigned n = root.n_rows - 1;
      EXPECT_LT(eigenvectors_above(product, 1 + 1e-4).n_columns, n);
      // In the tailored space the first level may take a prototype for a subdomain.
      if (space != PrimalSpace::tailored)
      {
        EXPECT_EQ(eigenvectors_above(product, 1 - 1e-7).n_columns, n);
      }
    }
  }
}

TEST(Bddc, HasTheSmallestEigenvalueOne)
{
  const Overrides thin_3d{"Tissue/Embedded lattice/Cells=2,1,1",
                          "Tissue/Embedded lattice/Elements per cell=8,3,3"};
  for (const auto &[dimension, problems] :
       {std::pair(2U, local_problems(example("paper"), small_paper)),
        {2U, local_problems("", small_tissue(2, true))},
        {2U, local_problems("", small_tissue(2) +
                                    Overrides{"Tissue/Refinement=mod(cell, 2)",
                                              "Tissue/Framed lattice/Bath element size=7"})},
        {3U, local_problems("", small_tissue(3) +
                                    Overrides{"Tissue/Framed lattice/Elements per cell=3,2,1",
                                              "Tissue/Framed lattice/Cells=2,2,1"})},
        {3U, local_problems("", small_tissue(3, true) + thin_3d)}})
  {
    const Operators operators(problems);
    const DenseMatrix root = semidefinite_root(operators.matrix_of(operators.schur));
    for (const PrimalSpace space : {PrimalSpace::vertices, PrimalSpace::averages,
                                    PrimalSpace::tailored, PrimalSpace::adaptive})
      for (const ScalingType scaling : scalings)
      {
        bddc::Settings settings;
        settings.dimension = dimension;
        settings.primal_space = space;
        settings.scaling = scaling;
        // Rᵀ M⁻¹ R has the eigenvalues of M⁻¹ S off the constants.
        const DenseMatrix product =
            root.transposed() *
            (operators.matrix_of(*bddc::Preconditioner::create(operators.schur, settings)) * root);
        const unsigned n = root.n_rows - 1;
        EXPECT_EQ(eigenvectors_above(product, 1 - 1e-7).n_columns, n)
            << static_cast<int>(space) << static_cast<int>(scaling);
        EXPECT_LT(eigenvectors_above(product, 1 + 1e-4).n_columns, n)
            << static_cast<int>(space) << static_cast<int>(scaling);
      }
  }
}

// The figures of an independent prototype.
TEST(Bddc, HasTheKnownConditionNumbers)
{
  const Overrides sharp{"Time/End=0.05", "Membrane/Initial voltage=sin(x*x + 3*y*y + 1000*random)",
                        "Solver/Tolerance=1e-12", "Solver/BDDC/Precision=double", "Output/Probes="};
  const Overrides sheet{"Tissue/Framed lattice/Cells=8,8", "Solver/BDDC/Split bath=false",
                        "Time/Step=0.05"};
  for (const auto &[space, scaling, expected] :
       {std::tuple("vertices", "rho", 14.), {"averages", "rho", 3.3}, {"averages", "deluxe", 3.1}})
  {
    const Overrides choice{std::string("Solver/BDDC/Primal space=") + space,
                           std::string("Solver/BDDC/Scaling=") + scaling};
    EXPECT_NEAR(run(example("paper"), sharp + sheet + choice)["condition_number"], expected,
                0.05 * expected)
        << space << ", " << scaling;
  }
}

TEST(ParallelBddc, LosesNoIterationsToItsPrecision)
{
  const Overrides common{"Time/End=0.05", "Time/Step=0.05",
                         "Output/Probes=", "Solver/Tolerance=1e-8"};
  const std::string sigma = "Tissue/Intracellular conductivity=";
  const std::string block = "Tissue/Embedded lattice/Cells=4,2,2";
  for (const auto &[file, variant] :
       {std::pair("paper",
                  Overrides{"Tissue/Framed lattice/Cells=16,16", "Solver/BDDC/Split bath=false"}),
        {"paper-method", {"Tissue/Framed lattice/Cells=32,32"}},
        {"paper", {sigma + "0.003 + 0.003*random"}},
        {"block", {block, sigma + "2 + 4*random"}},
        {"block", {block, sigma + "10^(-3*random)", "Solver/BDDC/Primal space=averages"}},
        {"block", {block, sigma + "10^(-4*random)", "Solver/BDDC/Primal space=averages"}}})
  {
    const double exact =
        run(example(file),
            common + variant + Overrides{"Solver/BDDC/Precision=double"})["iterations/max"];
    EXPECT_LE(run(example(file), common + variant)["iterations/max"], 1.1 * exact + 1)
        << variant.back();
  }
}

TEST(ParallelBddc, LosesNoIterationsToACompactCoarseFactor)
{
  const Overrides large{"Time/End=0.05", "Output/Probes=", "Tissue/Framed lattice/Cells=80,80",
                        "Tissue/Framed lattice/Elements per cell=4,2"};
  const auto in_double = [](const Overrides &overrides)
  { return run(example("paper"), overrides + Overrides{"Solver/BDDC/Precision=double"}); };
  const Overrides textbook = large + Overrides{"Solver/BDDC/Primal space=averages"};
  EXPECT_LE(run(example("paper"), textbook)["iterations/max"],
            in_double(textbook)["iterations/max"] + 1);

  // In double precision the default needs only four iterations from zero, and else six. That must
  // not last beyond the first steps.
  const Overrides longer = large + Overrides{"Time/End=2.5"};
  EXPECT_LE(run(example("paper"), longer)["iterations/mean"],
            1.1 * in_double(longer)["iterations/mean"]);
}

TEST(Bddc, ReadsAThirdAsMuchInSinglePrecisionWhereNothingIsShared)
{
  const Operators operators(local_problems(
      example("block"), {"Tissue/Embedded lattice/Cells=2,2,2",
                         "Output/Probes=", "Tissue/Intracellular conductivity=2 + 4*random",
                         "Tissue/Extracellular conductivity=20 + x/100"}));
  bddc::Settings settings;
  settings.dimension = 3;
  const double exact = bddc::Preconditioner::create(operators.schur, settings)->cost().bytes;
  settings.single_precision = true;
  EXPECT_LT(bddc::Preconditioner::create(operators.schur, settings)->cost().bytes, 0.4 * exact);
}

// How the direct coarse solve is divided depends on the ranks; its result must not.
TEST(ParallelBddc, HasTheSameConditionNumberOnAnyRanks)
{
  for (const std::string cells : {"40,2", "3,3"})
    for (const std::string grounded : {"membrane current", "ground"})
    {
      const Overrides tissue = small_tissue(2) + Overrides{"Tissue/Framed lattice/Cells=" + cells,
                                                           "Time/End=0.02",
                                                           "Output/Probes=",
                                                           "Solver/Tolerance=1e-10",
                                                           "Solver/BDDC/Precision=double",
                                                           "Solver/BDDC/Primal space=averages",
                                                           "Solver/BDDC/Scaling=stiffness",
                                                           "Stimuli/other/Type=" + grounded,
                                                           "Stimuli/other/Upper corner=25,25"};
      EXPECT_NEAR(run("", tissue)["condition_number"],
                  run("", tissue, {MPI_COMM_SELF})["condition_number"], 1e-3)
          << cells << ", " << grounded;
    }
}

TEST(Adaptive, KeepsTheConditionNumberUnderThree)
{
  const Overrides common{"Time/End=0.02",
                         "Solver/Tolerance=1e-9",
                         "Solver/Maximum iterations=60",
                         "Solver/BDDC/Primal space=adaptive",
                         "Output/Probes=",
                         "Tissue/Embedded lattice/Cells=3,2,2",
                         "Tissue/Embedded lattice/Elements per cell=12,4,4",
                         "Stimuli/left end/Upper corner=130,40,20"};
  const Overrides jumps{"Tissue/Intracellular conductivity=random < 0.5 ? 4 : 4e-4",
                        "Gap junctions/Resistance=random < 0.5 ? 0.0045 : 45",
                        "Tissue/Extracellular conductivity=mod(floor(x/110) + floor(y/30) + "
                        "floor(z/30), 2) ? 20 : 2e-3"};
  EXPECT_LT(run(example("block"), common)["condition_number"], 3);
  EXPECT_LT(run(example("block"), common + jumps)["condition_number"], 3);
  EXPECT_GT(run(example("block"),
                common + Overrides{"Solver/BDDC/Primal space=averages"})["condition_number"],
            6);
}
} // namespace
} // namespace emi::test
