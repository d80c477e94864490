#include "support/models.h"

namespace emi::test
{
namespace
{
namespace fs = std::filesystem;

const Overrides paced_once{"Stimuli/s/Amplitude=40", "Stimuli/s/Start=50", "Stimuli/s/Duration=2",
                           "Time/End=900"};
const std::string apd90 = "probes/v/apd90_ms";

std::vector<std::string> all_models()
{
  std::vector<std::string> files{shared("cellml/noble_1962_imports/Noble_1962.cellml")};
  for (const char *folder : {"cellml", "cellml/myokit"})
    for (const fs::directory_entry &entry : fs::directory_iterator(shared(folder)))
      if (entry.path().extension() == ".cellml" || entry.path().extension() == ".mmt")
        files.push_back(entry.path());
  EXPECT_GE(files.size(), 19U);
  return files;
}

Result beat_of(const std::string &name, const Overrides &more = {})
{
  return run_single_cell(model_file(shared("cellml/" + name)) + paced_once + more);
}

TEST(SharedModelDurations, AreConvergedAtTheDefaultStep)
{
  REQUIRE_SHARED_FILES();
  for (const std::string &file : all_models())
  {
    const Overrides beat = model_file(file) + paced_once;
    EXPECT_NEAR(run_single_cell(beat)[apd90] /
                    run_single_cell(beat + Overrides{"Time/Step=0.002"})[apd90],
                1, 0.01)
        << file;
  }
}

TEST(SharedModelTissue, EveryModelConductsAtTheDefaultStep)
{
  REQUIRE_SHARED_FILES();
  for (const std::string &file : all_models())
  {
    const Result result = run("", small_tissue(2) + model_file(file) +
                                      Overrides{"Tissue/Framed lattice/Elements per cell=3,1",
                                                "Stimuli/left/Duration=0.6", "Time/End=650"});
    EXPECT_GT(result["probes/B/peak_mv"], 10) << file;
    EXPECT_LT(result["probes/B/peak_mv"], 70) << file;
    EXPECT_GT(result["probes/B/apd90_ms"], 1) << file;
  }
}

TEST(SharedModels, StiffOnesHaveTheirKnownBeats)
{
  REQUIRE_SHARED_FILES();
  EXPECT_NEAR(beat_of("iyer_2004.cellml")[apd90], 320, 3.2);
  const Result pasek = beat_of("pasek_simurda_christe_2006.cellml");
  // The limit of explicit steps of 8, 4 and 2 · 10⁻⁵ ms, which give 34.30, 35.08 and 35.47.
  EXPECT_NEAR(pasek[apd90], 35.9, 0.01 * 35.9);
  EXPECT_NEAR(pasek["probes/v/peak_mv"], 29, 0.5);
  EXPECT_THAT(
      error_of([] { beat_of("pasek_simurda_christe_2006.cellml", {"Time/Scheme=second order"}); }),
      HasSubstr("stiffly coupled to the voltage"));
}

TEST(SharedModels, AStiffMarkovChainConductsInAStrand)
{
  REQUIRE_SHARED_FILES();
  const Result result =
      run("", model_file(shared("cellml/ohara_rudy_cipa_v1_2017.cellml")) +
                  Overrides{"Tissue/Framed lattice/Cells=12,1",
                            "Tissue/Framed lattice/Elements per cell=10,2",
                            "Stimuli/s/Upper corner=320,60", "Stimuli/s/Amplitude=200",
                            "Output/Probes=A: 620, 20; B: 1020, 20"});
  EXPECT_NEAR(result["probes/A/activation_ms"], 1.0, 0.05);
  EXPECT_NEAR(result["probes/B/activation_ms"], 1.7, 0.05);
}

// Bueno-Orovio, Cherry and Fenton give v = 85.7 u − 84 mV.
TEST(SharedModels, AVoltageWithoutADimensionIsMapped)
{
  REQUIRE_SHARED_FILES();
  const Result result = beat_of("bueno_2007_epi.cellml");
  EXPECT_THAT(result.warnings, HasSubstr("'Voltage scale = 85.7'"));
  EXPECT_NEAR(result.probes[0][1], -84, 0.01);
  EXPECT_NEAR(result[apd90], 270, 10);
}

TEST(SharedModels, MyokitFilesAgreeWithTheirCellmlTwins)
{
  REQUIRE_SHARED_FILES();
  for (const auto &[myokit, cellml] :
       {std::pair("myokit/tentusscher-2006.mmt", "ten_tusscher_model_2006_epi.cellml"),
        {"myokit/beeler-1977.mmt", "beeler_reuter_model_1977.cellml"}})
    EXPECT_NEAR(beat_of(myokit)[apd90] / beat_of(cellml)[apd90], 1, 0.01) << myokit;
}

TEST(SharedModels, NameTheVariableTakenForTheStimulus)
{
  REQUIRE_SHARED_FILES();
  EXPECT_THAT(load_model(model_file(shared("cellml/beeler_reuter_model_1977.cellml")))->notes,
              testing::ElementsAre(HasSubstr("the place of stimulus_protocol.Istim")));
}
} // namespace
} // namespace emi::test
