// Steps that adapt must find whatever happens at one moment: pulses, and switches of the equations.

#include "support/models.h"

#include <emi/membrane/junction_model.h>

namespace emi::test
{
namespace
{
std::string event_case(const std::string &name)
{
  return EMI_PROJECT_DIR "/tests/stepping/events/" + name + ".prm";
}

double highest(const Table &table, const unsigned column = 1)
{
  double value = -Box::far;
  for (const std::vector<double> &row : table)
    value = std::max(value, row[column]);
  return value;
}

/// In ms, from fixed steps of 2 µs.
constexpr double own_activation = 100.9994;

TEST(ParallelEvents, AModelsOwnPulsesAllFire)
{
  const Result result = run(event_case("own-pulse"), {});
  for (const unsigned beat : {1, 2, 3, 4, 5})
    EXPECT_NEAR(result[concatenate("probes/v/beats/", beat, "/activation_ms")],
                1000. * beat - 1000 + own_activation, 0.03);
  EXPECT_LT(result["steps"], 2000);
}

/// A capacitor that a current of the time `t`, or of a clock of its own, charges.
std::string charged_by(const std::string &current)
{
  return "[[model]]\nc.V = -80\nc.clock = 0\n[c]\nt = 0 [ms] bind time\nonset = 73.3\n"
         "dot(clock) = 0.001\ndot(V) = " +
         current + "\n    in [mV]\n";
}

TEST(Events, APulseOfAnyShapeBringsItsCharge)
{
  const Folder folder;
  for (const auto &[current, charge] : std::vector<std::pair<std::string, double>>{
           {"if(t > onset and t < onset + 0.4, 5, 0)", 2},
           {"if(clock * 1000 % 61 > 60.6, 5, 0)", 6},
           {"exp(-((t - onset) / 0.2)^2)", 0.2 * std::sqrt(M_PI)},
           {"(V + 1080) / 1000 / (1 + ((t - onset) / 0.1)^8)", 0.025 * M_PI / std::sin(M_PI / 8)},
           {"1e-4 * t + if(sin(t / 50) > cos(0.005), 4, 0)", 2 + 2},
           {"0.3 - abs(t - onset) + abs(0.3 - abs(t - onset))", 0.18}})
    for (const std::string scheme : {"first order", "second order"})
    {
      const Result result =
          run_single_cell(model_file(folder.write("m.mmt", charged_by(current))) +
                          Overrides{"Membrane/CellML/Stimulus variable=none", "Time/Tolerance=0.1",
                                    "Time/End=200", "Time/Step=0.005", "Time/Scheme=" + scheme});
      EXPECT_NEAR(result.probes.back()[1] + 80, charge, 0.02 * charge) << current << ", " << scheme;
      EXPECT_LT(result["steps"], 600) << current << ", " << scheme;
    }
}

TEST(ParallelEvents, APulseInOneCellIsSeenByAllRanks)
{
  const Folder folder;
  const Result result = run(
      "", model_file(folder.write("m.mmt", charged_by("exp(-((t - onset) / 0.2)^2)"))) +
              Overrides{"Membrane/CellML/Stimulus variable=none", "Time/Tolerance=0.1",
                        "Membrane/CellML/Parameters/onset=if(cell == 5, 73.3, 1000)",
                        "Tissue/Framed lattice/Cells=6,1", "Gap junctions/Resistance=1e9",
                        "Gap junctions/Capacitance=0", "Output/Probes=A: 570, 20", "Time/End=100"});
  EXPECT_NEAR(result.probes.back()[1] + 80, 0.2 * std::sqrt(M_PI), 0.01);
}

TEST(Events, ASmallPulseOfAClampIsApplied)
{
  const Result result = run(event_case("small-clamp-pulse"), {});
  EXPECT_NEAR(highest(result.probes), -61, 0.01);
  EXPECT_NEAR(highest(result.clamps), 3.7, 0.05);
  EXPECT_LT(result["steps"], 300);

  // A tick misses the sharp corners, so the answer is that of fixed steps.
  for (const char *waveform : {"0, -65; 50, -65; 50.1, -64.98; 50.2, -65",
                               "0, -66; 50, -65.5; 50.1, -65.2; 50.2, -65.5; 100, -65.4",
                               "0, -65; 48, -65; 51, -63; 54, -65"})
  {
    const auto peak = [&](const char *tolerance)
    {
      Table probes = run(event_case("small-clamp-pulse"),
                         {std::string("Stimuli/pipette/Waveform=") + waveform, tolerance})
                         .probes;
      probes.erase(probes.begin());
      return highest(probes);
    };
    EXPECT_NEAR(peak("Time/Tolerance=0.1"), peak("Time/Tolerance=0"), 0.005) << waveform;
  }
}

/// It is open for 0.2 ms, once.
struct Shutter final : JunctionModel
{
  explicit Shutter(const Parameters &junctions) : JunctionModel(junctions, "Shutter")
  {
    const Term time = state("time", 0);
    set_rate(time, 1);
    set_conductance(abs(time - 73.31) < 0.1);
  }
};

const bool has_shutter = Registry<JunctionModel>::add<Shutter>("shutter");

TEST(Events, AJunctionThatOpensBrieflyPassesItsCharge)
{
  const Overrides pair{"Membrane/Model=passive",       "Membrane/Passive/Conductance=0",
                       "Gap junctions/Model=shutter",  "Membrane/Initial voltage=-80 + 40 * cell",
                       "Gap junctions/Resistance=0.1", "Tissue/Framed lattice/Cells=2,1",
                       "Output/Probes=A: 70, 20",      "Time/End=100"};
  const double expected = run("", pair).probes.back()[1];
  EXPECT_GT(expected, -78);
  EXPECT_NEAR(run("", pair + Overrides{"Time/Tolerance=0.1"}).probes.back()[1], expected, 0.3);
}

double last_apd(const Result &result, const unsigned n_before, const unsigned n_beats = 199)
{
  return result[concatenate("probes/v/beats/", n_beats - n_before, "/apd90_ms")];
}

// Fixed steps converge to 206.14 ms. Each error in a beat's length comes back twenty times over,
// since the cell is close to a true alternans.
TEST(Events, AThresholdInAGateKeepsUpNoAlternans)
{
  for (const std::string tolerance : {"0.1", "0.03"})
  {
    const Result result = run(event_case("false-alternans"), {"Time/Tolerance=" + tolerance},
                              {MPI_COMM_WORLD, nullptr, true});
    EXPECT_NEAR(last_apd(result, 0), 206.14, 0.025) << tolerance;
    EXPECT_NEAR(last_apd(result, 1), 206.14, 0.025) << tolerance;
  }
}

TEST(Events, NorDoesASteepSigmoidOrATissue)
{
  const Folder folder;
  const Overrides smoothed = model_file(folder.write(
      "m.mmt", "[[model]]\nc.V = -85\nc.h = 1\n[c]\nt = 0 [ms] bind time\nu = (V + 85) / 115\n"
               "dot(V) = 115 * (h * u^2 * (1 - u) / 0.3 - u / 6) in [mV]\n"
               "shut = 1 / (1 + exp((0.13 - u) / 0.0005))\n"
               "dot(h) = (1 - shut) * (1 - h) / 120 - shut * h / 150\n"));
  const Result cell = run(event_case("false-alternans"), smoothed, {MPI_COMM_WORLD, nullptr, true});
  EXPECT_NEAR(last_apd(cell, 0), last_apd(cell, 1), 0.1);

  const Result strand =
      run(event_case("false-alternans"),
          {"Tissue/Framed lattice/Cells=6,1", "Tissue/Framed lattice/Elements per cell=2,1",
           "Stimuli/s/Upper corner=220,60", "Stimuli/s/Amplitude=150", "Output/Probes=v: 570, 20"});
  EXPECT_NEAR(last_apd(strand, 0), last_apd(strand, 1), 0.1);
}

Result paced(const Overrides &overrides)
{
  return run(event_case("pacing-s2"), overrides, {MPI_COMM_WORLD, nullptr, true});
}

const Overrides no_s2{"Stimuli/s/S2 interval=0"};

TEST(Pacing, RepeatsOnlyTheS1Pulse)
{
  for (const Overrides &protocol :
       {Overrides{}, no_s2 + Overrides{"Stimuli/extra/Start=400"},
        no_s2 + Overrides{"Stimuli/s/Start=800", "Time/End=2000", "Stimuli/burst/Start=1600",
                          "Stimuli/burst/Period=300", "Stimuli/burst/Count=9",
                          "Stimuli/s2/Start=1200"}})
  {
    const Result result = paced(protocol);
    EXPECT_NEAR(result["probes/v/beats/1/apd90_ms"], 285.05, 0.1);
    EXPECT_NEAR(result["probes/v/beats/2/apd90_ms"], 228.8, 0.1);
  }
}

TEST(Pacing, KeepsItsRhythmUpToALateFirstPulse)
{
  for (const double start : {0., 398.5, 399.5, 500., 800.01})
  {
    const Result result =
        paced(no_s2 + Overrides{"Stimuli/s/Period=400", concatenate("Stimuli/s/Start=", start)});
    EXPECT_NEAR(result["probes/v/apd90_ms"], 246.9, 0.1) << start;
    EXPECT_NEAR(result["probes/v/activation_ms"], start + 1.5, 0.5) << start;
  }
}

// Through the conductance g, the current I holds v at I/g above rest.
TEST(Pacing, KeepsAHoldingCurrentOnAndSaysIfNothingFires)
{
  const Result result =
      paced(no_s2 + Overrides{"Membrane/Model=passive", "Membrane/Passive/Conductance=0.1",
                              "Stimuli/s/Amplitude=1", "Stimuli/hold/Amplitude=0.7",
                              "Stimuli/hold/Duration=1e6"});
  EXPECT_NEAR(result.probes[0][1], -78, 1e-3);
  EXPECT_THAT(result.warnings, HasSubstr("do not make it fire"));
}

TEST(Pacing, RecognisesARhythmOfSeveralBeats)
{
  const Result block = paced(no_s2 + Overrides{"Stimuli/s/Period=270"});
  EXPECT_EQ(block.warnings, "");
  EXPECT_EQ(block["pacing/rhythm_beats"], 2);
  EXPECT_EQ(block["pacing/rhythm_activations"], 1);
  EXPECT_LT(block["probes/v/activation_ms"], 2);

  // This alternans dies out, by a twentieth in each beat.
  const Overrides fading = no_s2 + Overrides{"Stimuli/s/Period=285"};
  EXPECT_THAT(paced(fading).warnings, HasSubstr("they alternate"));
  EXPECT_EQ(paced(fading + Overrides{"Single cell/Pacing beats=500"})["pacing/rhythm_beats"], 1);
}

TEST(Pacing, LeavesTheModelsClockAtTheStart)
{
  const Result result = run(event_case("own-pulse"),
                            {"Stimuli/s/Amplitude=0", "Stimuli/s/Period=700", "Time/End=500",
                             "Single cell/Pacing beats=50"},
                            {MPI_COMM_WORLD, nullptr, true});
  EXPECT_EQ(result["pacing/rhythm_beats"], 1);
  EXPECT_NEAR(result["probes/v/activation_ms"], own_activation, 0.03);
}
} // namespace
} // namespace emi::test
