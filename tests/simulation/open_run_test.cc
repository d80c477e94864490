// A run that its caller advances in stages, and looks at in between.

#include "support/run.h"

namespace emi::test
{
namespace
{
const Overrides resolutions{"Tissue/Resolution=full", "Tissue/Resolution=reduced"};

struct Opened
{
  explicit Opened(const Overrides &overrides, const std::string &file = "")
      : simulation(parameters(file, overrides + Overrides{"Output/Directory=" + folder.path}),
                   MPI_COMM_WORLD,
                   {false, false, "", nullptr, nullptr, [this] { return must_stop; }, {}})
  {
  }

  static Parameters parameters(const std::string &file, const Overrides &overrides)
  {
    return file.empty() ? Parameters::from_text("", overrides)
                        : Parameters::from_file(file, overrides);
  }

  Folder folder;
  bool must_stop = false;
  Simulation simulation;
};

TEST(ParallelOpenRun, InStagesIsTheWholeRunAndShowsWhatItsFilesHold)
{
  for (const std::string &resolution : resolutions)
  {
    const Overrides tissue =
        small_tissue(3, true) + Overrides{resolution, "Output/Bath probes=E: 90, 0, 0"};
    const Result whole = run("", tissue);
    Opened open(tissue);
    ASSERT_EQ(open.simulation.start(), Status::done);
    const RunView &view = open.simulation.view();
    const RunView::Probe probe = view.probe_membrane({40, 20, 20});
    const RunView::Probe electrode = view.probe_bath({90, 0, 0});
    for (const std::size_t row : {0, 7, 7, 30, 50})
    {
      ASSERT_EQ(open.simulation.advance_to(whole.probes[row][0]), Status::done);
      EXPECT_EQ(view.step().number, row);
      EXPECT_NEAR(probe.value(), whole.probes[row][1], 1e-6) << resolution;
      EXPECT_NEAR(electrode.value(), whole.electrograms[row][1], 1e-6) << resolution;
    }
    EXPECT_EQ(mpi::sum<std::uint64_t>(view.communicator(), view.cells().size()), 6U);
    EXPECT_EQ(mpi::sum<std::uint64_t>(view.communicator(), view.junctions().size()), 7U);
    EXPECT_EQ(view.tissue().n_dofs(), whole["dofs"]);
    EXPECT_EQ(open.simulation.finish(), Status::done);
    EXPECT_EQ(difference(read_table(open.folder / "probes.csv"), whole.probes), 0);
  }
}

// A uniform current holds all cells above the model's threshold, where the gate h decays with 150
// ms.
TEST(ParallelOpenRun, LongStepsStopAtTheTimeAskedForWithTheStatesOfThatTime)
{
  for (const std::string &resolution : resolutions)
  {
    Opened open({resolution, "Tissue/Geometry=embedded lattice",
                 "Tissue/Embedded lattice/Cells=3,2", "Membrane/Model=Mitchell-Schaeffer",
                 "Stimuli/all/Amplitude=50", "Time/End=300", "Time/Tolerance=0.1",
                 "Output/Field interval=0"});
    open.simulation.start();
    const RunView &view = open.simulation.view();
    open.simulation.advance_to(33.33);
    EXPECT_NEAR(view.step().time(), 33.34, 1e-9);
    const std::vector<double> earlier = view.state("h");
    open.simulation.advance_to(108.34);
    EXPECT_LT(view.step().number, 1000U);
    const std::vector<double> later = view.state("h");
    const std::vector<double> means = view.cell_voltages();
    for (std::size_t c = 0; c < view.cells().size(); ++c)
      for (unsigned i = view.cells()[c].first_node; i < view.cells()[c].end_node; ++i)
      {
        ASSERT_NEAR(later[i] / earlier[i], std::exp(-0.5), 1e-3) << resolution;
        ASSERT_NEAR(view.voltage()[i], means[c], 1e-3) << resolution;
      }
    EXPECT_THAT(error_of([&] { view.state("Ca_i"); }), HasSubstr("The states are h"));
  }
}

TEST(ParallelOpenRun, ShowsTheCurrentThatClampsDriveThroughAJunction)
{
  Opened open({"Output/Field interval=0"}, example("dual-clamp"));
  open.simulation.start();
  const RunView &view = open.simulation.view();
  ASSERT_EQ(view.clamp_currents().size(), 2U);
  EXPECT_TRUE(std::isnan(view.clamp_currents()[0].second));
  open.simulation.advance_to(view.step().end_time / 2);
  const auto currents = view.clamp_currents();
  const std::vector<Place> faces = view.junction_faces();
  EXPECT_EQ(view.junction_fields()[0].second.size(), faces.size());
  for (const Place &face : faces)
    EXPECT_EQ(std::pair(face.cell, face.other_cell), (std::pair<std::int64_t, std::int64_t>(0, 1)));
  open.simulation.finish();
  const std::vector<double> last = read_table(open.folder / "clamps.csv").back();
  EXPECT_GT(std::abs(last[1]), 0.01);
  for (unsigned c = 0; c < 2; ++c)
    EXPECT_NEAR(currents[c].second, last[1 + c], 1e-6 * std::abs(last[1 + c]));
}

TEST(ParallelOpenRun, EndsEarlyWithACheckpointThatGoesOn)
{
  const Overrides tissue = small_tissue(2);
  for (const bool is_stopped : {false, true})
  {
    Opened open(tissue);
    open.simulation.start();
    open.simulation.advance_to(0.3);
    open.must_stop = is_stopped;
    const Status status = is_stopped ? Status::interrupted : Status::done;
    EXPECT_EQ(open.simulation.advance_to(0.6), status);
    EXPECT_EQ(open.simulation.finish(), status);
    const Result resumed = run("", tissue, {MPI_COMM_WORLD, &open.folder, false, true});
    EXPECT_EQ(resumed.warnings, "");
    EXPECT_LT(difference(resumed.probes, run("", tissue).probes), 0.01);
  }
}

TEST(ParallelOpenRun, RefusesCallsOutOfOrderAndStaysOpenAfterABadTime)
{
  Opened open(small_tissue(2));
  Simulation &simulation = open.simulation;
  EXPECT_THAT(error_of([&] { simulation.advance_to(1); }, Status::other), HasSubstr("start()"));
  simulation.start();
  EXPECT_THAT(error_of([&] { simulation.start(); }, Status::other), HasSubstr("one run"));
  EXPECT_THAT(error_of([&] { simulation.add_output(nullptr); }, Status::other),
              HasSubstr("before"));
  simulation.advance_to(0.5);
  for (const double time : {0.2, 1.5, -1., std::nan(""), Box::far})
    EXPECT_THAT(error_of([&] { simulation.advance_to(time); }), HasSubstr("it is at 0.5 ms"));
  EXPECT_EQ(simulation.advance_to(1), Status::done);
  simulation.finish();
  EXPECT_THAT(error_of([&] { simulation.view(); }, Status::other), HasSubstr("open run"));
  EXPECT_THAT(error_of([&] { simulation.finish(); }, Status::other), HasSubstr("open run"));
}

TEST(ParallelOpenRun, ADetailHasTheMeansOfTheReducedCells)
{
  Opened open(small_tissue(3, true) + Overrides{"Tissue/Resolution=reduced"});
  open.simulation.start();
  const RunView &view = open.simulation.view();
  EXPECT_EQ(view.meshes(), nullptr);
  const RunView &detail = *view.detail({{0, 0, 0}, {60, 30, 30}});
  open.simulation.advance_to(0.4);
  const std::vector<double> means = detail.cell_voltages();
  EXPECT_GT(mpi::sum<std::uint64_t>(view.communicator(), means.size()), 0U);
  for (std::size_t c = 0; c < means.size(); ++c)
  {
    double area = 0;
    double sum = 0;
    for (unsigned i = detail.cells()[c].first_node; i < detail.cells()[c].end_node; ++i)
    {
      area += detail.node_areas()[i];
      sum += detail.node_areas()[i] * detail.voltage()[i];
    }
    EXPECT_NEAR(sum / area, means[c], 0.01);
  }
  EXPECT_THAT(error_of([&] { view.probe_membrane({}); }), HasSubstr("before the first step"));
}

/// It has the members that release 1.0.0 asked for.
struct OldView : RunView
{
  const Tissue &tissue() const override { throw InputError("none"); }
  const Step &step() const override { return latest; }
  const std::vector<Place> &membrane_nodes() const override { return places; }
  const std::vector<double> &voltage() const override { return values[0]; }
  const std::vector<std::vector<double>> &potentials() const override { return values; }
  BathProbe bath_probe(Point &) const override { return {}; }
  std::string path(const std::string &name) const override { return name; }
  void warn(const std::string &) const override {}

  Step latest;
  std::vector<Place> places;
  std::vector<std::vector<double>> values{{}};
};

TEST(OpenRun, AViewOfAnEarlierReleaseCompilesAndNamesWhatItLacks)
{
  EXPECT_THAT(error_of([] { OldView().cells(); }, Status::other), HasSubstr("override cells()"));
}
} // namespace
} // namespace emi::test
