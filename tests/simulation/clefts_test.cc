#include "base/text.h"
#include "geometry/tensor_grid.h"
#include "support/discs.h"

#include <emi/base/registry.h>
#include <emi/output/output.h>

namespace emi::test
{
namespace
{
constexpr double radius = 10; // µm

/// Two cylinders end to end, in a sleeve of bath.
struct RoundCells : Geometry
{
  explicit RoundCells(const Parameters &tissue)
      : n(tissue.subsection("Round cells").integer("Across", 4, {2, 99}, "Elements."))
  {
  }

  Outline prepare(MPI_Comm, bool) override { return {3, 1000, 0, {}}; }
  Site site(const std::int64_t id) const override
  {
    return {Point(5. * static_cast<double>(id)), 100, id < 2 ? id : bath, 0};
  }

  std::vector<SubdomainMesh> build(MPI_Comm, const std::vector<std::int64_t> &ids) override
  {
    TensorGrid grid;
    grid.extend(0, 10, 2);
    for (const unsigned d : {1, 2})
    {
      grid.lines[d] = {-2 * radius};
      grid.extend(d, radius, 1);
      grid.extend(d, 2 * radius, n);
      grid.extend(d, radius, 1);
    }
    std::vector<SubdomainMesh> meshes;
    for (const std::int64_t id : ids)
    {
      SubdomainMesh &mesh = meshes.emplace_back(grid.mesh(
          [&](const Index3 &box)
          { return id == (box[1] % (n + 1) == 0 || box[2] % (n + 1) == 0 ? 2 : box[0]); }));
      for (Point &p : mesh.vertices)
        if (const double y = p[1] / radius, z = p[2] / radius; std::max(y * y, z * z) < 1.01)
          p = {p[0], p[1] * std::sqrt(1 - z * z / 2), p[2] * std::sqrt(1 - y * y / 2)};
      mesh.id = id;
      mesh.cell = site(id).cell;
    }
    return meshes;
  }

  unsigned n;
};

/// Puts the mean of v over the discs, and their area in cm², into the summary.
struct DiscMean : Output
{
  explicit DiscMean(const Parameters &) {}
  void record(const RunView &) override {}

  void finish(const RunView &run, Summary &summary) override
  {
    std::array<double, 2> sums{};
    for (unsigned i = 0; i < run.voltage().size(); ++i)
      if (run.membrane_nodes()[i].disc)
      {
        sums[0] += run.node_areas()[i] * run.voltage()[i];
        sums[1] += run.node_areas()[i];
      }
    mpi::reduce(run.communicator(), MPI_SUM, sums.data(), 2);
    if (sums[1] == 0)
      return;
    summary.set({"discs", "mean_mv"}, sums[0] / sums[1]);
    summary.set({"discs", "area"}, sums[1]);
  }
};

const bool registered = Registry<Geometry>::add<RoundCells>("round cells") &&
                        Registry<Output>::add<DiscMean>("disc mean");

/// Both cells and all the bath are at zero, and the discs draw 1 mA/cm² from the cleft.
Overrides even_current()
{
  return clamp(0, 0) + clamp(1, 0) +
         Overrides{"Membrane/Model=passive",
                   "Membrane/Passive/Conductance=0",
                   "Membrane/Initial voltage=0",
                   "Stimuli/dish/Type=ground",
                   "Stimuli/even/Where=disc",
                   "Stimuli/even/Amplitude=1000",
                   "Stimuli/even/Duration=10",
                   "Time/Step=0.1",
                   "Time/End=2",
                   "Solver/Tolerance=1e-10"};
}

TEST(ParallelClefts, TheResistanceOfARoundOneConverges)
{
  const double exact = 150 / (8 * M_PI * 10e-7) / 1e6; // MΩ
  for (const std::string refined : {"0", "cell == 0", "cell == 1"})
  {
    std::vector<double> errors;
    for (const std::string across : {"4", "8", "16"})
    {
      const Result result =
          run("", even_current() + Overrides{"Dimension=3", "Tissue/Geometry=round cells",
                                             "Tissue/Round cells/Across=" + across,
                                             "Tissue/Refinement=" + refined,
                                             "Gap junctions/Cleft width=10 nm",
                                             "Gap junctions/Cleft conductivity=1000 / 150"});
      const double current = 1e6 * result["discs/area"]; // nA
      EXPECT_NEAR(result.clamps.back()[1] + result.clamps.back()[2], -current, 1e-6 * current);
      errors.push_back(std::abs(result["discs/mean_mv"] / current / exact - 1));
    }
    EXPECT_GT(errors[0] / errors[1], 3.4) << refined;
    EXPECT_GT(errors[1] / errors[2], 3.4) << refined;
    EXPECT_LT(errors[2], 0.01) << refined;
  }
}

// With q from each side, σ w φ' = 2 q (y − y₀) along a cleft in 2D. Its ends are at zero.
TEST(ParallelClefts, MayVaryInWidthWithinADisc)
{
  const double q = 1000;           // µA/cm²
  const double half = 10e-4;       // cm
  const double lower = 20 * 10e-7; // σ w below the middle, in mS.
  const double upper = 20 * 40e-7;
  const double in_the_middle = -2 * q * half * half / (lower + upper);
  const Overrides pair = cell_pair(2) + even_current() + Overrides{"Output/Bath probes=M: 110, 20"};
  for (const Overrides &mesh : {Overrides{},
                                {"Tissue/Degree=3"},
                                {"Tissue/Refinement=cell"},
                                {"Tissue/Refinement=1 - cell"}})
  {
    EXPECT_NEAR(run("", pair + mesh + Overrides{"Gap junctions/Cleft width=y < 20 ? 0.01 : 0.04"})
                    .electrograms.back()[1],
                in_the_middle, 1e-6);
    // Where a cleft ends inside a disc, it is insulated.
    EXPECT_NEAR(run("", pair + mesh + Overrides{"Gap junctions/Cleft width=y < 20 ? 0.01 : 0"})
                    .electrograms.back()[1],
                -q * half * half / lower, 1e-6);
  }
}

TEST(ParallelClefts, GiveTheDirectAnswerOnEveryGeometry)
{
  for (const Overrides &tissue : tissues_with_junctions())
  {
    const Overrides all = tissue + sodium_in_discs("0.01 + 0.02 * random") +
                          Overrides{"Time/Step=0.01", "Gap junctions/Closed=other_cell == 2"};
    const Result result = run("", all + Overrides{"Solver/Tolerance=1e-9"});
    const Folder folder;
    if (mpi::rank(MPI_COMM_WORLD) == 0)
      run("",
          all + Overrides{"Solver/Method=direct", "Solver/BDDC/Split bath=false",
                          "Output/Field interval=0"},
          {MPI_COMM_SELF, &folder});
    MPI_Barrier(MPI_COMM_WORLD);
    EXPECT_GT(result["probes/A/peak_mv"], -20) << join(tissue, ", ");
    EXPECT_LT(difference(result.probes, read_table(folder / "probes.csv")), 1e-3)
        << join(tissue, ", ");
    EXPECT_LT(difference(result.electrograms, read_table(folder / "electrograms.csv")), 1e-3);
  }
}

TEST(Clefts, RaiseTheIterationsByAtMostHalf)
{
  for (const Overrides &tissue : tissues_with_junctions())
  {
    const auto iterations = [&](const std::string &width)
    {
      return run("", tissue + Overrides{"Gap junctions/Cleft width=" + width, "Solver/History=0",
                                        "Time/End=0.1"})["iterations/mean"];
    };
    const double plain = iterations("0");
    for (const std::string width : {"5 nm", "50 nm", "1 µm"})
      EXPECT_LE(iterations(width), 1.5 * plain) << width << ": " << join(tissue, ", ");
  }
}

TEST(Clefts, WorkWithStepsThatAdaptAndPatches)
{
  const Overrides strand{"Tissue/Framed lattice/Cells=6,1,1", "Time/End=12",
                         "Output/Probes=A: 360, 10, 20; B: 460, 10, 20"};
  const Result fixed = run(example("cleft"), strand + Overrides{"Time/Tolerance=0"});
  const Result fast = run(example("cleft"),
                          strand + Overrides{"Time/Tolerance=0.1", "Membrane/Patches per cell=4"});
  EXPECT_EQ(fast["ionic_sites"], 6 * 4 + 2 * 5 * 25);
  EXPECT_LT(fast["steps"], 0.7 * fixed["steps"]);
  for (const char *name : {"probes/A/activation_ms", "probes/B/activation_ms"})
    EXPECT_NEAR(fast[name], fixed[name], 0.01 * fixed[name]);
}

TEST(Clefts, ARegionGivesTheDiscsAModelOfTheirOwn)
{
  // The discs' leak pulls both cells to 50 mV, with the time constant C_m · all the area over its
  // conductance.
  const Result result =
      run("", cell_pair(3) + Overrides{"Gap junctions/Cleft width=1 µm",
                                       "Membrane/Regions/d/Where=disc",
                                       "Membrane/Regions/d/Model=passive",
                                       "Membrane/Regions/d/Passive/Conductance=2.2",
                                       "Membrane/Regions/d/Passive/Resting potential=50",
                                       "Output/Probes=A: 60, 10, 20", "Time/End=10"});
  const double time_constant = (4 * 20 * 100 + 2 * 400) / (2.2 * 400);
  EXPECT_NEAR(result.probes.back()[1], 50 * (1 - std::exp(-10 / time_constant)), 0.05);
}

TEST(Clefts, LeaveOtherJunctionsAsTheyAre)
{
  const Overrides tissue = tissues_with_junctions()[0];
  const Result plain = run("", tissue);
  const Result none = run("", tissue + Overrides{"Gap junctions/Cleft width=x > 999 ? 0.015 : 0"});
  EXPECT_EQ(difference(none.probes, plain.probes), 0);
  EXPECT_THAT(none.warnings, HasSubstr("No junction has a cleft"));
  // The one between the cells 0 and 1 has a node inside its rim, and one on its edge to the others.
  EXPECT_EQ(
      run("", tissue + Overrides{"Gap junctions/Cleft width=other_cell == 1 ? 0.015 : 0"})["dofs"],
      plain["dofs"] + 2);
}

TEST(ParallelClefts, NameTheCauseOfAFailure)
{
  EXPECT_THAT(refusal(cell_pair(3) + Overrides{"Gap junctions/Cleft width=15"}),
              AllOf(HasSubstr("'Cleft width'"), HasSubstr("20 µm thick"), HasSubstr("15 nm")));
  EXPECT_THAT(refusal({"Gap junctions/Cleft width=-1 nm"}), HasSubstr("Cleft width"));
  EXPECT_THAT(run("", cell_pair(3) + Overrides{"Gap junctions/Cleft width=15 nm", "Time/End=0",
                                               "Tissue/Framed lattice/Elements per cell=4,1,1"})
                  .warnings,
              HasSubstr("1 of 1 clefts have no node inside their rim"));
  for (const std::string step : {"0.02", "0.05", "0.1", "0.2"})
    EXPECT_EQ(run(example("cleft"), {"Time/Step=" + step, "Time/End=4"})
                      .warnings.find("too long for the channels in a disc") != std::string::npos,
              step != "0.02")
        << step;
}

TEST(SharedDiscs, MeetTheVelocitiesOfAnIndependentProgram)
{
  REQUIRE_SHARED_FILES();
  unsigned n_rows = 0;
  for (const std::string &line : split(read_text(shared("cases/expected/junctions.csv")), '\n'))
  {
    const std::vector<std::string> row = split(line, ',');
    if (row.size() < 6 || !to_number(row[0]))
      continue;
    const double expected = std::stod(row[5]);
    const Result result = run(
        shared("cases/discs.prm"),
        {"Gap junctions/Resistance=" + row[0], "Gap junctions/Cleft width=" + row[1] + " nm",
         "Gap junctions/Cleft conductivity=6.7",
         "Gap junctions/Model=" + (row[4].empty() ? "linear" : row[4]),
         "Membrane/ten Tusscher-Panfilov/G_Na=default * (disc ? " + row[3] + " : " + row[2] + ")",
         concatenate("Time/End=", 3 + 1 / expected)});
    EXPECT_NEAR(result["conduction_velocity/between_probes_m_per_s/A to B"], expected,
                0.02 * expected)
        << line;
    ++n_rows;
  }
  EXPECT_GE(n_rows, 10U);
}
} // namespace
} // namespace emi::test
