#include "support/meshes.h"
#include "support/run.h"

#include <emi/base/registry.h>
#include <emi/membrane/stimulus.h>

namespace emi::test
{
namespace
{
const Overrides passive{"Membrane/Model=passive", "Membrane/Passive/Resting potential=0",
                        "Solver/Tolerance=1e-10"};

TEST(TimeSchemes, HaveOrdersOneAndTwo)
{
  for (const std::string model : {"Aliev-Panfilov", "Hodgkin-Huxley"})
    for (const auto &[scheme, order] : {std::pair("first order", 1), {"second order", 2}})
    {
      const auto solution = [&, scheme = std::string(scheme)](const double step)
      {
        Table rows =
            run("", small_tissue(2) + Overrides{"Membrane/Model=" + model, "Time/Scheme=" + scheme,
                                                "Solver/Method=direct", "Membrane/Tables=false",
                                                "Stimuli/left/Start=0.1", "Time/End=1.6",
                                                concatenate("Time/Step=", step)})
                .probes;
        rows.erase(std::remove_if(rows.begin(), rows.end(),
                                  [](const auto &row)
                                  { return std::abs(std::remainder(row[0], 0.2)) > 1e-9; }),
                   rows.end());
        return rows;
      };
      const Table middle = solution(0.00125);
      EXPECT_NEAR(
          std::log2(difference(solution(0.0025), middle) / difference(middle, solution(0.000625))),
          order, 0.15)
          << model << ", " << scheme;
    }
}

/// A sine of current into the first cell.
template <Stimulus::Kind type>
struct Sine final : Stimulus
{
  explicit Sine(const Parameters &) {}
  Kind kind() const override { return type; }
  bool is_smooth() const override { return true; }
  double waveform(const double time, double) const override { return std::sin(5 * time); }
  std::optional<double> pattern(const Place &place, const Point &) const override
  {
    return place.cell == 0 ? std::optional(type == Kind::membrane_current ? 50 : 1.2)
                           : std::nullopt;
  }
};

// One cell with 240 µm of membrane and no leak integrates the sine.
TEST(TimeSchemes, KeepTheSecondOrderUnderSmoothStimuli)
{
  Registry<Stimulus>::add<Sine<Stimulus::Kind::membrane_current>>("sine through the membrane");
  Registry<Stimulus>::add<Sine<Stimulus::Kind::cell_current>>("sine from a pipette");
  for (const std::string type : {"sine through the membrane", "sine from a pipette"})
  {
    const auto error = [&](const double step)
    {
      const Table rows =
          run("", {"Tissue/Framed lattice/Cells=1,1", "Tissue/Extracellular conductivity=1e5",
                   "Tissue/Intracellular conductivity=1e5", "Membrane/Model=passive",
                   "Membrane/Passive/Conductance=0", "Stimuli/sine/Type=" + type,
                   "Stimuli/return/Type=ground", "Stimuli/return/Upper corner=0,60",
                   "Solver/Method=direct", "Output/Probes=A: 70, 20", "Time/End=1",
                   "Time/Scheme=second order", concatenate("Time/Step=", step)})
              .probes;
      double largest = 0;
      for (const auto &row : rows)
        largest = std::max(largest, std::abs(row[1] + 85 - 10 * (1 - std::cos(5 * row[0]))));
      return largest;
    };
    EXPECT_NEAR(std::log2(error(0.02) / error(0.01)), 2, 0.15) << type;
  }
}

// In a disc of bath with the flux of the field through its rim, v = v∞ cos θ (1 − exp(−t/t0)).
TEST(ParallelPhysics, APassiveCellInAUniformFieldChargesAsInTheClosedForm)
{
  const double a = 10e-4;
  const double b = 30e-4;
  const double leak = 200;
  const double resistance = a * (1. / 4 + (b * b + a * a) / (b * b - a * a) / 20);
  const double t0 = resistance / (1 + resistance * leak);
  const double v_end = 2 * 1000 * a * b * b / (b * b - a * a) / (1 + resistance * leak);

  // The two meshes approximate the circle by different polygons.
  const Folder folder;
  const Overrides files{"Tissue/Geometry=mesh files", "Tissue/Degree=2",
                        "Tissue/Mesh files/Cell files=" +
                            folder.write("cell.msh", as_gmsh(ring_mesh(0, 10, 3, 72), 2)),
                        "Tissue/Mesh files/Bath file=" +
                            folder.write("bath.msh", as_gmsh(ring_mesh(10, 30, 6, 100), 2))};
  const Result result =
      run("", passive + files +
                  Overrides{"Membrane/Passive/Conductance=200", "Stimuli/on/Type=uniform field",
                            "Stimuli/on/Amplitude=1", "Time/Scheme=second order", "Time/Step=1e-5",
                            "Time/End=1e-3", "Output/Probes=A: 10, 0; B: -5, 8.66"});
  Table expected = result.probes;
  for (std::vector<double> &row : expected)
    row = {row[0], v_end * (1 - std::exp(-row[0] / t0)),
           -0.5 * v_end * (1 - std::exp(-row[0] / t0))};
  EXPECT_LT(difference(result.probes, expected), 0.003 * v_end);
  EXPECT_EQ(result.warnings, "");
}

/// Bath, two cells and bath in a row, each 20 µm long and 10 µm wide.
Overrides layers(const Folder &folder)
{
  std::vector<SubdomainMesh> boxes;
  for (const std::int64_t tag : {0, 1, 2, 0})
  {
    const Point lower(20. * static_cast<double>(boxes.size()));
    boxes.push_back(box_mesh(2, {lower, lower + Point(20, 10)}, {4, 2, 1}, false));
    boxes.back().tags = {tag};
  }
  return passive + mesh_file(folder.write("layers.msh", as_gmsh(joined(boxes), 2)), "0") +
         Overrides{"Membrane/Passive/Conductance=10",
                   "Gap junctions/Resistance=0.05",
                   "Time/Scheme=second order",
                   "Time/Step=0.001",
                   "Time/End=0.2",
                   "Output/Probes=A: 20, 5; B: 60, 5",
                   "Output/Bath probes=left: 0, 5; right: 80, 5"};
}

TEST(ParallelPhysics, LayersInSeriesAreAnRcCircuit)
{
  const Folder folder;
  const Overrides source{"Stimuli/in/Type=bath current", "Stimuli/in/Upper corner=0, 10",
                         "Stimuli/in/Amplitude=0.01"};
  const Overrides sink{"Stimuli/out/Type=bath current", "Stimuli/out/Lower corner=80, 0",
                       "Stimuli/out/Amplitude=-0.01"};
  const Overrides ground{"Stimuli/out/Type=ground", "Stimuli/out/Lower corner=80, 0"};
  const double density = 100; // µA/cm²
  for (const bool is_grounded : {false, true})
  {
    const Result result = run("", layers(folder) + source + (is_grounded ? ground : sink));
    Table voltages;
    Table potentials;
    for (const double t : {0.01, 0.03, 0.1, 0.2})
    {
      const double membrane = density / 10 * (1 - std::exp(-t / 0.1));
      const double total = 2 * membrane + density * 0.05 * (1 - std::exp(-t / 0.025)) +
                           density * 40e-4 * (1. / 4 + 1. / 20);
      voltages.push_back({t, -membrane, membrane});
      potentials.push_back({t, is_grounded ? total : total / 2, is_grounded ? 0 : -total / 2});
    }
    EXPECT_LT(difference(result.probes, voltages), 0.001);
    EXPECT_LT(difference(result.electrograms, potentials), 0.005);
  }
  EXPECT_THAT(refusal(layers(folder) + source),
              AllOf(HasSubstr("'in' do not balance"), HasSubstr("ground")));
  EXPECT_THAT(refusal(layers(folder) + source + sink + Overrides{"Stimuli/out/Duration=0.1"}),
              HasSubstr("At 0.1 ms"));
  EXPECT_THAT(refusal(layers(folder) + source + Overrides{"Stimuli/in/Upper corner=-5, 10"}),
              HasSubstr("reaches no node"));

  // In the steady state, a fixed potential and a current into a cell divide by the resistances.
  const Overrides steady =
      layers(folder) + ground + Overrides{"Time/Step=0.02", "Time/End=3", "Stimuli/in/Duration=9"};
  for (const std::string method : {"bddc", "cg"})
  {
    const Result clamped = run(
        "", steady + Overrides{"Stimuli/in/Type=bath potential", "Stimuli/in/Upper corner=0, 10",
                               "Stimuli/in/Amplitude=50", "Solver/Method=" + method});
    EXPECT_NEAR(clamped.electrograms.back()[1], 50, 1e-6);
    EXPECT_NEAR(clamped.probes.back()[2], 50 * 0.1 / (0.25 + 40e-4 * 0.3), 1e-5);
  }
  const Result injected =
      run("", steady + Overrides{"Stimuli/in/Type=cell current", "Stimuli/in/Where=tag == 1",
                                 "Stimuli/in/Amplitude=0.01"});
  EXPECT_NEAR(injected.probes.back()[1], 0, 1e-5);
  EXPECT_NEAR(injected.probes.back()[2], density / 10, 1e-5);
}

TEST(Physics, PulseTrainsFireEveryBeat)
{
  const Result result =
      run("", small_tissue(2) + Overrides{"Membrane/Model=Hodgkin-Huxley", "Stimuli/left/Start=1",
                                          "Stimuli/left/Period=25", "Stimuli/left/Count=2",
                                          "Stimuli/left/S2 interval=18", "Time/End=55"});
  EXPECT_NEAR(result["probes/B/beats/2/activation_ms"] - result["probes/B/beats/1/activation_ms"],
              25, 0.2);
  EXPECT_NEAR(result["probes/B/beats/3/activation_ms"] - result["probes/B/beats/2/activation_ms"],
              18, 0.2);
  EXPECT_EQ(result["beats/3/activated_cells"], 6);
  EXPECT_EQ(result.numbers.count("/beats/4/activated_cells"), 0U);
}

TEST(Physics, AlievPanfilovSurvivesAShockPastItsPole)
{
  const Result result =
      run("", small_tissue(2) + Overrides{"Stimuli/left/Amplitude=-9000", "Stimuli/left/Duration=3",
                                          "Time/End=20", "Time/Step=0.01"});
  EXPECT_LT(result.probes[200][1], -125);
  EXPECT_NEAR(result.probes.back()[1], -85, 1);
}

// A passive patch under a pulse: v rises and falls exponentially, which gives every measure.
TEST(Physics, BeatMeasuresMatchTheClosedForm)
{
  const Result result = run("", {"Membrane/Model=passive", "Membrane/Passive/Conductance=0.5",
                                 "Stimuli/all/Amplitude=60", "Stimuli/all/Duration=4",
                                 "Tissue/Framed lattice/Cells=1,1", "Time/Scheme=second order",
                                 "Time/Step=0.01", "Output/Probes=A: 20, 20"});
  const double activation = -2 * std::log(1 - 65. / 120);
  EXPECT_NEAR(result["probes/A/activation_ms"], activation, 1e-3);
  EXPECT_NEAR(result["probes/A/peak_mv"], -85 + 120 * (1 - std::exp(-2)), 0.01);
  EXPECT_NEAR(result["probes/A/apd90_ms"], 4 + 2 * std::log(10) - activation, 1e-3);
  EXPECT_NEAR(result["probes/A/beats/1/peak_upstroke_v_per_s"], 60, 0.2);
}
} // namespace
} // namespace emi::test
