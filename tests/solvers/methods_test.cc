#include "support/tissues.h"

// After GoogleMock, which has a function with the name of deal.II's macro Assert.
#include "solvers/bddc_solver.h"
#include "solvers/mumps.h"

namespace emi::test
{
namespace
{
const Overrides from_zero{"Solver/History=0"};

TEST(Methods, AgreeWithTheDirectSolver)
{
  for (const Overrides &tissue : {small_tissue(2), small_tissue(3, true)})
  {
    const Result direct = run("", tissue + Overrides{"Solver/Method=direct"});
    EXPECT_GT(direct["probes/B/peak_mv"], 0);
    for (const std::string method : {"bddc", "schur", "cg", "amg"})
    {
      const Result result =
          run("", tissue + Overrides{"Solver/Method=" + method, "Solver/Tolerance=1e-10"});
      EXPECT_LT(difference(result.probes, direct.probes), 1e-5) << method;
    }
  }
}

TEST(ParallelMethods, CountEverySolveInTheEpetraOperators)
{
  for (const std::string coarse_solver : {"direct", "ml"})
  {
    const Result result = run("", small_tissue(2) + from_zero +
                                      Overrides{"Solver/BDDC/Coarse solver=" + coarse_solver});
    // From zero, an iteration applies each once, and the stopping test needs one more M⁻¹.
    const double iterations = result["iterations/mean"] * result["steps"];
    EXPECT_GT(iterations, 2 * result["steps"]);
    EXPECT_NEAR(result["epetra_applications/schur_complement"], iterations, 1e-6);
    EXPECT_NEAR(result["epetra_applications/preconditioner"], iterations + result["steps"], 1e-6);
  }
  // With a history, most steps save that one.
  const Result result = run(example("strand"), {});
  EXPECT_LT(result["epetra_applications/preconditioner"],
            (result["iterations/mean"] + 0.5) * result["steps"]);
}

TEST(Methods, NeedFewIterationsByDefault)
{
  EXPECT_LE(run(example("paper"), from_zero + Overrides{"Tissue/Framed lattice/Cells=32,32",
                                                        "Time/End=5"})["iterations/max"],
            12);
  EXPECT_LE(run(example("strand"), from_zero)["iterations/max"], 6);
}

TEST(Methods, GainFromTheirHistory)
{
  const double previous = run(example("strand"), {"Solver/History=1"})["iterations/mean"];
  EXPECT_LT(previous, 4);
  EXPECT_LT(run(example("strand"), {})["iterations/mean"], previous / 3);
}

// With a history, the last iteration of a step is mostly not measured.
TEST(Methods, MeetTheirToleranceWithAHistory)
{
  const Table direct = run(example("strand"), {"Solver/Method=direct"}).probes;
  EXPECT_LT(difference(run(example("strand"), {}).probes, direct), 0.01);
  EXPECT_LT(difference(run(example("strand"), {"Solver/Tolerance=1e-9"}).probes, direct), 1e-5);
}

TEST(Methods, HaveSlackWhereTheUserHasAllowedAnErrorAndAsksForNoSmallSignal)
{
  const Overrides beat{"Output/Bath probes=", "Tissue/Embedded lattice/Cells=10,2,1"};
  const Result exact = run(example("quickstart"), beat + Overrides{"Solver/Method=direct"});
  for (const std::string method : {"Solver/Method=bddc", "Solver/Method=amg"})
  {
    const auto with = [&](const Overrides &more)
    { return run(example("quickstart"), beat + Overrides{method} + more); };
    const Result loose = with({});
    const double usual = with({"Solver/Slack=1"})["iterations/mean"];
    EXPECT_LT(loose["iterations/mean"], 0.8 * usual) << method;
    EXPECT_NEAR(loose["probes/C/activation_ms"], exact["probes/C/activation_ms"], 0.001);
    EXPECT_NEAR(loose["probes/C/apd90_ms"], exact["probes/C/apd90_ms"], 0.05);
    for (const char *entry : {"Solver/Tolerance=1e-6", "Output/Bath probes=E: 685,0,0"})
      EXPECT_GT(with({entry})["iterations/mean"], 0.9 * usual) << entry;
  }
}

/// The method bddc on a small tissue, with a right-hand side whose solution is known.
struct KnownSolution : BddcSolver
{
  KnownSolution()
      : BddcSolver(Parameters::from_text("", {"Dimension=2", "History=0", "Tolerance=1e-10"}))
  {
    initialize(
        std::make_shared<UnassembledSystem>(MPI_COMM_WORLD, local_problems("", small_tissue(2))),
        {});
  }

  /// Returns the iterations.
  unsigned solve_for(const double scale)
  {
    Vector exact(layout());
    for (unsigned i = 0; i < exact.size(); ++i)
      exact[i] = scale * std::sin(layout().index(i));
    null_space.project_out(exact.data());
    Vector rhs(layout());
    condensed->schur.vmult(rhs, exact);

    Vector solution(layout());
    const SolveReport report = solve(rhs, solution);
    EXPECT_EQ(report.failure, nullptr);
    solution.add(-1, exact);
    EXPECT_LT(solution.l2_norm(), 1e-8 * exact.l2_norm());
    return report.iterations;
  }

  std::optional<unsigned> patience() const override
  {
    return is_impatient && BddcSolver::patience() ? 4 : BddcSolver::patience();
  }

  bool is_impatient = false;
};

TEST(ParallelMethods, FallBackToDoublePrecisionWhenSlow)
{
  KnownSolution solver;
  const unsigned usual = solver.solve_for(1);
  EXPECT_GT(solver.patience(), 2 * usual);
  EXPECT_EQ(solver.facts().precision, "single");

  solver.is_impatient = true;
  EXPECT_NEAR(solver.solve_for(1), 4 + usual, 2);
  EXPECT_EQ(solver.facts().precision, "double");
}

TEST(ParallelMethods, FallBackToDoublePrecisionBeyondTheRangeOfFloats)
{
  for (const double scale : {1e60, 1e-60})
  {
    KnownSolution solver;
    EXPECT_EQ(solver.facts().precision, "single");
    solver.solve_for(scale);
    EXPECT_EQ(solver.facts().precision, "double");
  }
}

TEST(ParallelMethods, MumpsTriesAgainWithMoreWorkspace)
{
  const UnassembledSystem system(MPI_COMM_WORLD, local_problems("", small_tissue(3, true)));
  SparseMatrix summand = system.sum_of_parts();
  system.null_space().ground(summand);
  Vector exact(system.layout());
  for (unsigned i = 0; i < exact.size(); ++i)
    exact[i] = std::sin(system.layout().index(i));
  Vector rhs(system.layout());
  for (unsigned i = 0; i < rhs.size(); ++i)
    rhs[i] = summand.row_times(i, exact.data());
  rhs.sum_copies();

  Mumps mumps(system.layout(), summand, -80);
  EXPECT_GT(mumps.n_retries(), 0U);
  Vector solution(system.layout());
  mumps.solve(rhs, solution);
  solution.add(-1, exact);
  EXPECT_LT(solution.l2_norm(), 1e-8 * exact.l2_norm());
}

TEST(ParallelMethods, MlRaisesIterationsByHalfAtMost)
{
  for (const auto &[file, size] : {std::pair("paper", "Tissue/Framed lattice/Cells=24,24"),
                                   {"block", "Tissue/Embedded lattice/Cells=6,4,4"}})
  {
    const Overrides common = from_zero + Overrides{size, "Time/End=0.1",
                                                   "Tissue/Embedded lattice/Elements per cell=10," +
                                                       std::string(file[0] == 'b' ? "4,4" : "4")};
    const Result direct = run(example(file), common);
    const Result ml = run(example(file), common + Overrides{"Solver/BDDC/Coarse solver=ml"});
    EXPECT_GT(ml["coarse_dofs"], 1000); // Below that, ML would solve directly too.
    EXPECT_LE(ml["iterations/max"], 1.5 * direct["iterations/max"]) << file;
    EXPECT_LT(difference(ml.probes, direct.probes), 0.01) << file;
  }
}

TEST(ParallelMethods, AgreeWithOneRankOnOddTissues)
{
  const std::string framed = "Tissue/Framed lattice/";
  const std::string embedded = "Tissue/Embedded lattice/";
  const std::string one_bath = "Solver/BDDC/Split bath=false";
  for (const Overrides &tissue :
       {small_tissue(2), small_tissue(3, true),      // The necks reach the outer boundary.
        small_tissue(2, true) + Overrides{one_bath}, // The bath lies in pockets.
        small_tissue(2) +
            Overrides{framed + "Cells=1,1", one_bath, "Solver/BDDC/Primal space=vertices"},
        small_tissue(3) +
            Overrides{framed + "Cells=1,1,1", one_bath, "Solver/BDDC/Coarse solver=ml"},
        small_tissue(3, true) +
            Overrides{embedded + "Neck width=0", "Solver/BDDC/Primal space=vertices"},
        small_tissue(3) + Overrides{"Tissue/Refinement=cell == 1", framed + "Bath element size=13",
                                    "Solver/BDDC/Primal space=adaptive"},
        small_tissue(2) + Overrides{"Tissue/Degree=3", framed + "Bath element size=7",
                                    "Solver/BDDC/Scaling=stiffness"},
        small_tissue(2) + Overrides{"Gap junctions/Capacitance=0",
                                    "Gap junctions/Closed=random < 0.4",
                                    "Membrane/Capacitance=1 + x/200",
                                    "Tissue/Intracellular conductivity=2 + 4*random + along",
                                    "Membrane/Aliev-Panfilov/k=8 + draw(1)"},
        small_tissue(2) + Overrides{"Solver/Method=amg"},
        small_tissue(2) + Overrides{"Solver/Method=direct"}})
  {
    const Result alone = run("", tissue + Overrides{"Solver/Method=direct"}, {MPI_COMM_SELF});
    const Result together = run("", tissue + Overrides{"Solver/Tolerance=1e-9"});
    EXPECT_LT(difference(together.probes, alone.probes), 1e-4) << tissue.back();
    EXPECT_EQ(together["dofs"], alone["dofs"]) << tissue.back();
    EXPECT_LT(together["iterations/max"], 60) << tissue.back();
    EXPECT_GT(alone["probes/A/peak_mv"], 0) << tissue.back();
  }
}

TEST(ParallelMethods, ReportFailuresOnAllRanks)
{
  const auto failure = [](const Overrides &overrides)
  {
    const Folder folder;
    std::string message = error_of(
        [&] {
          run("", small_tissue(2) + overrides, {MPI_COMM_WORLD, &folder});
        },
        Status::numerical_failure);
    EXPECT_FALSE(read_table(folder / "probes.csv").empty());
    EXPECT_THAT(read_text(folder / "summary.json"), HasSubstr("\"failed\""));
    return message;
  };
  EXPECT_THAT(failure({"Solver/Maximum iterations=2"}),
              AllOf(HasSubstr("did not converge"), HasSubstr("0.02 ms"), HasSubstr(") µm in")));
  // Norms overflow here, and an infinite error must not meet an infinite goal.
  EXPECT_THAT(failure({"Solver/Method=cg", "Stimuli/left/Amplitude=1e200"}), HasSubstr("0.02 ms"));
  for (const std::string method : {"bddc", "direct"})
    EXPECT_THAT(failure({"Time/Step=1", "Time/End=50", "Solver/Method=" + method}),
                AllOf(HasSubstr("not finite"), HasSubstr(") µm in cell")));
  EXPECT_THAT(
      refusal(small_tissue(2) + Overrides{"Tissue/Intracellular conductivity=cell == 5 ? -1 : 4"}),
      HasSubstr("is -1 at ("));
}
} // namespace
} // namespace emi::test
