#include "base/text.h"
#include "support/discs.h"

#include <emi/base/registry.h>
#include <emi/membrane/junction_model.h>

namespace emi::test
{
namespace
{
/// A junction that is open by a fixed share.
struct PartlyOpen : JunctionModel
{
  explicit PartlyOpen(const Parameters &junctions) : JunctionModel(junctions, "Partly open")
  {
    set_conductance(parameter("Share", 0.2, "", "g."));
  }
};

const bool has_partly_open = Registry<JunctionModel>::add<PartlyOpen>("partly open");

Overrides partly_open(const std::string &share)
{
  return {"Gap junctions/Model=partly open", "Gap junctions/Partly open/Share=" + share};
}

double steady_state(const std::string &model, const double v)
{
  const auto [half, least, charge] =
      model == "Cx43" ? (v < 0 ? std::array{-60.8, 0.26, -3.4} : std::array{62.9, 0.25, 2.9})
                      : (v < 0 ? std::array{-38.9, 0.17, -2.5} : std::array{38.5, 0.16, 2.7});
  return least + (1 - least) / (1 + std::exp(charge * (v - half) / 25.7));
}

TEST(ParallelGating, ADualClampReturnsTheCurveAndItsTimeConstant)
{
  const double open = 20e-4 * 20e-4 / 0.45 * 1e3; // µS
  for (const std::string model : {"Cx43", "Cx45"})
    for (const double v : {-100., -50., 30., 70.})
    {
      const double time_constant = 1 / (0.00148 * std::exp(0.0493 * std::abs(v)));
      const Result result =
          run("", cell_pair(3) + clamp(0, v) + clamp(1, 0) +
                      Overrides{"Gap junctions/Model=" + model, "Gap junctions/Resistance=0.45",
                                "Time/Step=0.005", "Time/Tolerance=0.1", "Time/Longest step=50",
                                concatenate("Time/End=", 5 * time_constant)});
      const double last = steady_state(model, v);
      EXPECT_GT(result.clamps.back()[0], 4.9 * time_constant);
      for (const std::vector<double> &row : result.clamps)
        if (const double g = last + (1 - last) * std::exp(-row[0] / time_constant); row[0] > 0.5)
        {
          ASSERT_NEAR(-row[2] / v / open, g, 1e-3) << model << " at " << v << " mV, " << row[0];
          ASSERT_NEAR(row[1] / v / open, g, 1e-3);
        }
    }
}

// If the closed share lagged, the long steps would show it.
TEST(ParallelGating, APartlyOpenJunctionIsAHigherResistance)
{
  const Overrides steps{"Time/Step=0.1", "Membrane/Model=passive", "Solver/Tolerance=1e-10"};
  for (const Overrides &tissue : tissues_with_junctions())
  {
    const Result expected =
        run("", tissue + steps + Overrides{"Gap junctions/Resistance=default / (0.1 + random)"});
    for (const std::string method : {"bddc", "direct", "amg"})
      EXPECT_LT(difference(run("", tissue + steps + partly_open("0.1 + random") +
                                       Overrides{"Solver/Method=" + method})
                               .probes,
                           expected.probes),
                1e-4)
          << method << ": " << join(tissue, ", ");
  }
}

TEST(Gating, KeepsTheSecondOrder)
{
  // With real cytoplasm, V would first drop within a microsecond, which no step resolves.
  const auto end_voltage = [](const double step)
  {
    return run("", cell_pair(2) +
                       Overrides{"Membrane/Initial voltage=cell == 0 ? 100 : 0",
                                 "Gap junctions/Model=Cx45", "Gap junctions/Resistance=1",
                                 "Gap junctions/Cx45/Rate=0.005", "Gap junctions/Tables=false",
                                 "Tissue/Intracellular conductivity=4000",
                                 "Time/Scheme=second order", "Time/End=8", "Solver/Method=direct",
                                 "Output/Probes=A: 160, 10", concatenate("Time/Step=", step)})
        .probes.back()[1];
  };
  const double middle = end_voltage(0.05);
  EXPECT_NEAR(std::log2((end_voltage(0.1) - middle) / (middle - end_voltage(0.025))), 2, 0.15);
}

TEST(ParallelGating, ResumesWithCleftsAndClampsOnOtherRanks)
{
  for (const Overrides &steps : {Overrides{"Time/Scheme=second order"}, {"Time/Tolerance=0.1"}})
  {
    const Overrides all =
        tissues_with_junctions()[1] + sodium_in_discs("15 nm") + clamp(3, 30) + steps +
        Overrides{"Gap junctions/Model=Cx45", "Gap junctions/Resistance=0.2", "Time/Step=0.005",
                  "Solver/Tolerance=1e-11", "Output/Field interval=0"};
    const Result unbroken = run("", all);
    const Folder folder;
    EXPECT_EQ(run("", all, {MPI_COMM_WORLD, &folder, false, false, 40}).status,
              Status::interrupted);
    if (mpi::rank(MPI_COMM_WORLD) == 0)
      run("", all + Overrides{"Solver/Method=direct"}, {MPI_COMM_SELF, &folder, false, true, 50});
    MPI_Barrier(MPI_COMM_WORLD);
    const Result resumed = run("", all, {MPI_COMM_WORLD, &folder, false, true});
    EXPECT_EQ(resumed.clamps.size(), unbroken.clamps.size());
    EXPECT_LT(difference(resumed.probes, unbroken.probes), 1e-4);
    EXPECT_LT(difference(resumed.electrograms, unbroken.electrograms), 1e-4);
    EXPECT_LT(difference(resumed.clamps, unbroken.clamps), 1e-4);
  }
}

TEST(ParallelGating, RefusesWhatItCannotDo)
{
  EXPECT_THAT(refusal({"Gap junctions/Model=Cx43", "Gap junctions/Treatment=explicit"}),
              HasSubstr("Treatment = implicit"));
  EXPECT_THAT(refusal({"Gap junctions/Model=Cx34"}), HasSubstr("Cx43"));
  EXPECT_THAT(
      error_of([] { run("", cell_pair(2) + partly_open("-0.1")); }, Status::numerical_failure),
      AllOf(HasSubstr("cells 0 and 1"), HasSubstr("not negative")));
}
} // namespace
} // namespace emi::test
