#include "base/text.h"
#include "support/run.h"

namespace emi::test
{
namespace
{
const std::string own_cases = EMI_PROJECT_DIR "/tests/cases/";

void check_case(const std::string &name, const std::string &answer, const Overrides &overrides,
                const double n_dofs, const std::string &folder = own_cases)
{
  const Table expected = read_table(folder + "expected/" + answer + ".csv");
  const std::string file = folder + name + ".prm";
  const Result usual = run(file, overrides);
  EXPECT_EQ(usual["dofs"], n_dofs);
  EXPECT_LT(difference(usual.probes, expected), 0.1);
  EXPECT_LT(difference(run(file, overrides + Overrides{"Solver/Tolerance=1e-9"}).probes, expected),
            0.01);
}

TEST(Cases, Paper)
{
  check_case("paper", "paper", {}, 28500);
}

TEST(Cases, Block)
{
  check_case("block", "block-8x2x2", {"Tissue/Embedded lattice/Cells=8,2,2"}, 42645);
}

TEST(ParallelCases, Strand)
{
  check_case("strand", "strand", {}, 16560);
}

TEST(SharedParallelCases, Tiles)
{
  REQUIRE_SHARED_FILES();
  check_case("tiles", "tiles", {}, 11569, shared("cases/"));
}

TEST(Cases, TheShortRowsOfThePaperTables)
{
  unsigned n_rows = 0;
  for (const std::string &line : split(read_text(own_cases + "expected/paper-tables.csv"), '\n'))
  {
    const std::vector<std::string> row = split(line, ',');
    if (row.empty() || to_number(row[1]).value_or(99) > 8 || std::stoi(row[2]) > 6)
      continue;
    // As in the reference. Rounding in single precision costs up to three more iterations.
    const Result result =
        run(own_cases + "paper-method.prm",
            {"Solver/BDDC/Precision=double", "Tissue/Framed lattice/Cells=" + row[1] + "," + row[1],
             "Time/Step=" + row[3],
             concatenate("Tissue/Framed lattice/Elements per cell=", 6 * std::stoi(row[2]), ",",
                         row[2])});
    EXPECT_NEAR(result["condition_number"], std::stod(row[10]), 0.05 * std::stod(row[10])) << line;
    EXPECT_NEAR(result["iterations/last"], std::stod(row[11]), 1) << line;
    ++n_rows;
  }
  EXPECT_EQ(n_rows, 8U);
}

TEST(PaperMethod, ScalesToALongUnsplitBath)
{
  const Result result =
      run(example("paper-method"), {"Tissue/Framed lattice/Cells=32,32", "Time/End=0.15"});
  // The paper's table has 16.3 and 30.
  EXPECT_LE(result["condition_number"], 16.3);
  EXPECT_LE(result["iterations/last"], 30);
}

TEST(Strand, ReportsItsVelocityOnAnyBathMesh)
{
  const Result matching = run(example("strand"), {});
  EXPECT_NEAR(matching["conduction_velocity/fitted_m_per_s"], 0.81, 0.005);
  EXPECT_NEAR(matching["conduction_velocity/between_probes_m_per_s/A to B"], 0.81, 0.01);
  const Result other = run(example("strand"), {"Tissue/Framed lattice/Bath element size=7"});
  EXPECT_NE(other["dofs"], matching["dofs"]);
  for (const std::string probe : {"A", "B", "C"})
    EXPECT_NEAR(other["probes/" + probe + "/activation_ms"] /
                    matching["probes/" + probe + "/activation_ms"],
                1, 0.02);
}

TEST(Strand, WarnsOfWhatMissesOrMayBlowUp)
{
  const std::string warnings =
      run(example("strand"),
          {"Time/End=0.02", "Gap junctions/Treatment=explicit", "Output/Probes=far: 0, 900",
           "Stimuli/lost/Lower corner=9000, 0", "Stimuli/late/Start=5"})
          .warnings;
  EXPECT_THAT(warnings, AllOf(HasSubstr("2 R_g C_g = 0.0045"), HasSubstr("'lost' hits no membrane"),
                              HasSubstr("probe 'far' is"), HasSubstr("'late' is on in no step")));
}

TEST(Examples, QuickstartShowsAWave)
{
  const Result result = run(example("quickstart"), {"Tissue/Embedded lattice/Cells=12,2,1"});
  EXPECT_EQ(result["beats/1/activated_cells"], 24);
  EXPECT_GT(result["conduction_velocity/fitted_m_per_s"], 0.2);
}

TEST(Examples, VelocityFallsToBlockAsGapResistanceRises)
{
  const Result result =
      run(example("gap-resistance"), {"Tissue/Framed lattice/Elements per cell=4,1"});
  const std::string between = "conduction_velocity/between_probes_m_per_s/";
  EXPECT_GT(result[between + "A to B"], 1.5 * result[between + "B to C"]);
  EXPECT_GT(result[between + "B to C"], 1.5 * result[between + "C to D"]);
  EXPECT_TRUE(std::isnan(result["probes/E/activation_ms"]));
  EXPECT_EQ(result["beats/1/blocked_cells"], 1);
}

TEST(Examples, SodiumChannelsAtTheEndsCarryTheWave)
{
  const Overrides reduced{"Tissue/Framed lattice/Elements per cell=10,1"};
  const std::string sodium = "Membrane/ten Tusscher-Panfilov/G_Na=";
  const double gathered =
      run(example("sodium-at-ends"), reduced)["conduction_velocity/fitted_m_per_s"];
  // The same number of channels gives nearly the same velocity; without those at the ends it is far
  // lower.
  EXPECT_NEAR(
      gathered / run(example("sodium-at-ends"),
                     reduced + Overrides{sodium + "default"})["conduction_velocity/fitted_m_per_s"],
      1, 0.05);
  EXPECT_GT(
      gathered,
      1.5 * run(example("sodium-at-ends"),
                reduced + Overrides{sodium + "0.3*default"})["conduction_velocity/fitted_m_per_s"]);
}

TEST(Examples, TheWaveGoesAroundDeadCells)
{
  const Overrides reduced{"Tissue/Embedded lattice/Elements per cell=3,3,3", "Time/End=8"};
  const Result damaged = run(example("dead-patch"), reduced);
  const Result whole =
      run(example("dead-patch"),
          reduced + Overrides{"Gap junctions/Closed=0", "Membrane/Regions/dead/Where=0"});
  EXPECT_LT(damaged["probes/inside/peak_mv"], -60);
  EXPECT_GT(whole["probes/inside/peak_mv"], 0);
  EXPECT_GT(damaged["probes/behind/activation_ms"], whole["probes/behind/activation_ms"] + 0.2);
}

TEST(Examples, AFieldShockFiresTheTissueAndShowsInTheElectrogram)
{
  const Overrides reduced{"Tissue/Framed lattice/Elements per cell=4,1", "Time/End=6"};
  const Result shock = run(example("field-shock"), reduced);
  EXPECT_EQ(shock["beats/1/activated_cells"], shock["cells"]);
  const auto drop_at = [&](const std::size_t step)
  { return shock.electrograms[step][1] - shock.electrograms[step][2]; };
  EXPECT_GT(drop_at(60), 100);
  EXPECT_LT(std::abs(drop_at(10)), 0.01);
  EXPECT_EQ(run(example("field-shock"),
                reduced + Overrides{"Stimuli/shock/Amplitude=0.1"})["beats/1/activated_cells"],
            0);
}
} // namespace
} // namespace emi::test
