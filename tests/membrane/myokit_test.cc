#include "base/text.h"
#include "support/models.h"

namespace emi::test
{
namespace
{
const std::string sample = EMI_PROJECT_DIR "/tests/fuzz/samples/gate.mmt";

/// The rate of V is on line 7.
std::string myokit_with(const std::string &rate, const std::string &more = "",
                        const std::string &header = "")
{
  return "[[model]]\n" + header + "\nc.V = -80\n[c]\nt = 0 [ms] bind time\n\ndot(V) = " + rate +
         "\n    in [mV]\n" + more;
}

double myokit_slope(const std::string &text, const double v = 0, const Overrides &overrides = {})
{
  const Folder folder;
  return slope_of(*load_model(model_file(folder.write("m.txt", text)) + overrides), v);
}

TEST(Myokit, KnowsTheOperatorsOfTheFormat)
{
  const double x = 0.7;
  for (const auto &[expression, expected] : std::vector<std::pair<std::string, double>>{
           {"1 + 2 * V ^ 2", 1 + 2 * x * x},
           {"-V ^ 2", -x * x},
           {"2 ^ -V", std::pow(2, -x)},
           {"V ^ 3 ^ 2", std::pow(x, 6)},
           {"8 / V / 2 - 1 - 1", 4 / x - 2},
           {"-5 // V", -8},
           {"-5 % V", 8 * x - 5},
           {"log(V) + log(V, 2) + log10(V)", std::log(x) + std::log2(x) + std::log10(x)},
           {"sqrt(V) * ceil(V) + abs(-V) + floor(-V)", std::sqrt(x) + x - 1},
           {"atan(V) + acos(V) * sin(V)", std::atan(x) + std::acos(x) * std::sin(x)},
           {"if(V > 0 and not (V >= 1), 1.5e1 [mV/ms], .5)", 15},
           {"piecewise(V < 0, 1, V != 0.7, 2, V <= 1 or V == 9, 3, 4)", 3}})
    EXPECT_NEAR(myokit_slope(myokit_with(expression), x), expected, 1e-14) << expression;
}

TEST(Myokit, ResolvesNestedVariablesAliasesAndFunctions)
{
  const std::string text = myokit_with("a + twice(k)",
                                       "    a = b + k\n        b = 10 * V\nuse d.g as k\n"
                                       "[d]\ng = 3\nh = a\n    a = 1000\n",
                                       "twice(x) = 2 * x");
  EXPECT_EQ(myokit_slope(text, 2), 29);
  EXPECT_EQ(myokit_slope(text, 2, {"Membrane/CellML/Parameters/d.g=default + 1"}), 32);
}

TEST(Myokit, ReadsFilesThatAreEasyToMisread)
{
  const std::string folder = EMI_PROJECT_DIR "/tests/membrane/hard_myokit/";
  const std::vector<std::string> lines = split(trim(read_text(folder + "expected.csv")), '\n');
  ASSERT_EQ(lines.size(), 8U);
  for (std::size_t k = 1; k < lines.size(); ++k)
  {
    const std::vector<std::string> row = split(lines[k], ',');
    const Result result = run_single_cell(model_file(folder + row[0]) + Overrides{"Time/End=1"});
    EXPECT_NEAR(result.probes.back()[1], *to_number(row[1]), 1e-9) << row[0];
  }
}

// Myokit 1.39 gives 2 mV/ms for each of these.
TEST(Myokit, FollowsTheParserInCommentsContinuationsAndUnits)
{
  const std::string quotes = R"(""")";
  for (const std::string &text :
       {quotes + "\n[[protocol]]\n" + quotes + "\n" + myokit_with("2"),
        myokit_with("1 + \\\n" + quotes + "\n+ 5\n" + quotes + " 1"),
        myokit_with("(1 + # one )\n\n" + quotes + " 3 + " + quotes + " 1)"),
        myokit_with("x", "    desc: " + quotes + "\n# 1\nx = 7\n" + quotes + "\nx = 2\n"),
        myokit_with("x", "    desc: a \\ # b\n # c\n  x = 7 \\\n\nx = 2 : see c:\\ # d\nx = 3\n"),
        myokit_with("if(V < top, 2, bad)", "top = infinity [mV]\nbad = nan\n"),
        myokit_with("c . g\u03B1", "g\u03B1 = 2\n"),
        myokit_with("ceil(log10(V + 0.001)) + floor(log10(V + 1e15)) - 10"),
        std::string("[[model]]\nc.V = -0.08\n[c]\nt = 0 [h (1 / (3600 * 10^3))] bind time\n"
                    "dot(V) = 0.002 in [R*A]\n")})
    EXPECT_NEAR(myokit_slope(text), 2, 1e-12) << text;
}

TEST(Myokit, NamesAVoltageThatIsComputedFromCharge)
{
  const std::string model = "[[model]]\nc.Q = -80\nc.w = 0\n[c]\nt = 0 [ms] bind time\n"
                            "dot(Q) = -w\ndot(w) = V - w in [mV]\nV = Q / 1 [uF] in [mV]";
  const auto names_cause = AllOf(HasSubstr("line 8"), HasSubstr("'c.V' is no state"),
                                 HasSubstr("computed from c.Q"), HasSubstr("charge"));
  EXPECT_THAT(error_of([&] { myokit_slope(model + " label membrane_potential"); }), names_cause);
  EXPECT_THAT(error_of([&] { myokit_slope(model, 0, {"Membrane/CellML/Voltage variable=V"}); }),
              names_cause);
  EXPECT_THAT(error_of(
                  [&]
                  {
                    myokit_slope("[[model]]\nc.Q = -80\n[c]\nt = 0 [ms] bind time\n"
                                 "dot(Q) = 1\nV = Q in [mV]\n");
                  }),
              HasSubstr("charge"));
}

TEST(Myokit, RecordsStatesByTheirShortNames)
{
  const Folder folder;
  const Overrides model = model_file(
      folder.write("m.mmt", myokit_with("0", "dot(w) = 1\ndot(Ca) = 2\n[d]\ndot(w) = 3\n",
                                        "c.w = 0\nc.Ca = 0\nd.w = 0")));
  run_single_cell(model + Overrides{"Output/States=ca, d.w", "Time/End=1"}, &folder);
  EXPECT_THAT(read_text(folder / "states.csv"), testing::StartsWith("time_ms,v: c.Ca,v: d.w\n"));
  EXPECT_LT(difference(read_table(folder / "states.csv"), {{1, 2, 3}}), 1e-9);
  EXPECT_THAT(refusal(model + Overrides{"Output/States=w"}), HasSubstr("one of: c.w, d.w"));
}

TEST(Myokit, ConvertsUnitsAndLeavesOutTheProtocol)
{
  const auto model = load_model(model_file(sample));
  const std::vector<double> rates =
      dynamic_cast<const EquationModel &>(*model).derivatives(-40, {0.25});
  EXPECT_NEAR(rates[0], (0.5 - 0.25) / 3, 1e-12);
  EXPECT_NEAR(rates[1], 300 * 0.0625 * 0.02 / 2, 1e-12);
  EXPECT_THAT(model->notes, testing::ElementsAre(HasSubstr("the place of membrane.I_stim")));

  // With the protocol's pulse at 100 ms, v would jump.
  const Result result = run_single_cell(model_file(sample) + Overrides{"Time/End=120"});
  EXPECT_EQ(result.probes[0][1], -80);
  EXPECT_LT(result["probes/v/peak_mv"], -60);
}

TEST(Myokit, NamesTheComponentAndTheLineOfAFault)
{
  const auto fault = [](const std::string &text) { return error_of([&] { myokit_slope(text); }); };
  const auto at_line = [](const unsigned line, const std::string &words)
  {
    return AllOf(HasSubstr("m.txt, line " + std::to_string(line)), HasSubstr("component 'c'"),
                 HasSubstr(words));
  };
  EXPECT_THAT(fault(myokit_with("x")), at_line(7, "no variable 'x'"));
  EXPECT_THAT(fault(myokit_with("1 +")), at_line(7, "a number, a name"));
  EXPECT_THAT(fault(myokit_with("system(1)")), at_line(7, "'system' with 1 operands"));
  EXPECT_THAT(fault(myokit_with("x", "x = 2 * x\n")), at_line(9, "depends on itself"));
  EXPECT_THAT(fault(myokit_with("1", "dot(w) = 1\n")), at_line(9, "no initial value"));
  EXPECT_THAT(fault(myokit_with("1", "t = 1\n")), at_line(9, "declared twice"));
  EXPECT_THAT(fault(myokit_with(std::string(100000, '(') + "1")), at_line(7, "nested too deeply"));
  EXPECT_THAT(fault(myokit_with("f(1)", "", "f(x) = f(x) + f(x)")), HasSubstr("calls itself"));
  EXPECT_THAT(fault("parameters(g = 1)\nstates(V = -80)\ndV_dt = -g * V\n"), HasSubstr("gotran"));
}
} // namespace
} // namespace emi::test
