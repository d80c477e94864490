#include "parameters/formula.h"
#include "parameters/timed_values.h"
#include "support/run.h"

#include <emi/base/local_problem.h>
#include <emi/membrane/ionic_model.h>

#include <random>

namespace emi::test
{
namespace
{
Field timed(const std::string &text, const Overrides &further = {})
{
  return Parameters::from_text("", Overrides{"a=" + text} + further)
      .timed_field("a", 1, "", Range::any(), "");
}

std::string random_expression(std::mt19937 &random, const unsigned depth)
{
  const std::vector<std::string> leaves{"t", "t", "t", "x", "2", "0.5", "(-3)"};
  // The letters A, B and C stand for further expressions.
  const std::vector<std::string> forms{
      "(A+B)",        "(A-B)",      "(A*B)",         "(A/B)",      "(A^2)",      "(A^3)",
      "(-A)",         "(A<B)",      "(A>=B)",        "(A==B)",     "(A!=B)",     "(A&&B)",
      "(A||B)",       "(A?B:C)",    "if(A,B,C)",     "min(A,B)",   "max(A,B,C)", "avg(A,B)",
      "exp(A)",       "sin(A)",     "cos(A)",        "tan(A)",     "tanh(A)",    "cosh(A)",
      "abs(A)",       "floor(A)",   "rint(A)",       "sign(A)",    "mod(A,B)",   "mod(A,0.7)",
      "sqrt(abs(A))", "log(1+A^2)", "pow(abs(A),B)", "atan2(A,B)", "draw(A)"};
  if (depth == 0)
    return leaves[random() % leaves.size()];
  std::string text;
  for (const char c : forms[random() % forms.size()])
    text += c >= 'A' && c <= 'C' ? random_expression(random, random() % depth) : std::string(1, c);
  return text;
}

TEST(Expressions, BoundsHoldAllValuesAndFlagAllJumps)
{
  std::mt19937 random(5); // NOLINT(cert-msc32-c,cert-msc51-cpp)
  std::uniform_real_distribution<double> uniform;
  unsigned n_narrow = 0;
  constexpr unsigned n_trials = 2000;
  for (unsigned trial = 0; trial < n_trials; ++trial)
  {
    // The field is looked at for t = 0 when it is read.
    const std::string text = "t > 0 ? " + random_expression(random, 3) + " : x";
    const Field field = timed(text);
    const Place place{{3 * uniform(random)}};
    const double from = 0.01 + 4 * uniform(random);
    const double length = std::pow(10, -3 * uniform(random));
    const Bounds bounds = Formula::bounds_of(field, place, from, from + length);
    const double width = bounds.upper - bounds.lower;
    n_narrow += width < 1 ? 1 : 0;
    constexpr unsigned n_samples = 200;
    for (unsigned k = 0; k < n_samples && std::isfinite(width); ++k)
    {
      const double value = Formula::bounds_of(field, place, from + length * k / n_samples,
                                              from + length * k / n_samples)
                               .lower;
      if (!std::isfinite(value))
        break;
      const double now = field.at(place, from + length * k / n_samples);
      const double slack = 1e-9 * (1 + std::abs(now));
      ASSERT_NEAR(value, now, slack) << text;
      ASSERT_TRUE(now >= bounds.lower - slack && now <= bounds.upper + slack) << text;
      const double next = field.at(place, from + length * (k + 1) / n_samples);
      ASSERT_TRUE(bounds.may_jump || length > 0.01 || std::abs(next - now) <= 0.5 * width + slack)
          << text;
    }
  }
  EXPECT_GT(n_narrow, 0.8 * n_trials);
}

TEST(Expressions, StepsEndBeforeAChangeAndGrowAfterIt)
{
  TimedValues values(timed("t > 10 * (1 + cell)"));
  for (const std::int64_t cell : {0, 1, 0})
    values.add({{}, 0, cell});
  values.close(100);
  const auto ticks_at = [&](const std::uint64_t now) {
    return values.steady_ticks({now, 64, 1, 0.01});
  };
  EXPECT_EQ(ticks_at(0), 8U);
  EXPECT_EQ(ticks_at(10), 1U);
  EXPECT_EQ(ticks_at(11), 8U);
  EXPECT_EQ(ticks_at(21), 64U);
  std::array<double, 3> at_places{};
  EXPECT_TRUE(values.go_to(15));
  EXPECT_FALSE(values.go_to(16));
  values.copy_to(at_places.data());
  EXPECT_THAT(at_places, testing::ElementsAre(1, 0, 1));
}

double from_table(const std::string &contents, const std::int64_t cell = 1)
{
  const Folder folder(MPI_COMM_SELF);
  return timed("g", {"Cell table=" + folder.write("t.csv", contents)})({{}, 7, cell});
}

TEST(CellTable, TakesWhatSpreadsheetsSave)
{
  for (const char *contents :
       {"cell,g\n0,1\n1,1234.5", "cell;g\r\n0;1\r\n1;1234,5\r\n", "Cell\tG\n1\t1234,5\n",
        "\xEF\xBB\xBFsep=;\ncell;g\n1;1.234,5", "cell,g\n1,\"1,234.5\"\n",
        "\"cell\",\"g\"\n\"1\",\"1234,5\"",
        "Cell, by cell;;\n;;\n;CELL;g [mS];note\n;-;mS;\n\n;1;1 234,5;\"a;\nb\"\n;;\n",
        "g,cell\n1.2345E+03,1.0", "cell,g,,\n1, 123450 % ,,", "tag;g\n7;1'234.5",
        "cell,tag,g\n1,3,1234.5", "cell;g\r1;1234.5\r"})
    EXPECT_DOUBLE_EQ(from_table(contents), 1234.5) << contents;
  EXPECT_EQ(from_table("cell;g\n1;1,234"), 1.234);
  EXPECT_EQ(from_table("cell;g\n0;0.5\n1;1.234"), 1.234);
  EXPECT_EQ(from_table("cell,g\n1,1.234"), 1.234);
  EXPECT_EQ(from_table("cell;g\n1;−2"), -2);
}

TEST(CellTable, NamesTheLineOfWhatIsWrong)
{
  for (const auto &[contents, words] : std::vector<std::pair<std::string, std::string>>{
           {"cell;g\n0;0,5\n1;1.234", "line 3: '1.234' in the column 'g' is ambiguous"},
           {"cell;g\n1;1.234", "line 2: '1.234' in the column 'g' is ambiguous"},
           {"cell,g\n\n1,\"1,234\"", "line 3: '1,234' in the column 'g' is ambiguous"},
           {"cell,g\n1,1.2.3", "line 2: '1.2.3' in the column 'g' is not a number"},
           {"cell,g\n1,#DIV/0!", "line 2: '#DIV/0!'"},
           {"cell,g\n1,nan", "is not a number"},
           {"cell,g\n1,0,5", "line 2: the row has 3 fields"},
           {"cell,g\n0,1\n1,\n", "line 3: the cell 1 has no value"},
           {"cell,g\n0,1\n2,1\n", "line 2: the cell 1 is missing after"},
           {"cell,g\n1,1\n,2\n", "line 3: the row has values, but its cell is missing"},
           {"cell,g\n1,1\n1,2\n", "line 3: the cell 1 has a row already, on line 2"},
           {"cell,g\n1.5,1\n", "whole number"},
           {"cell,g,G\n1,1,2\n", "both have the name"},
           {"cell,g\n1,\"1\n", "line 2: a quote is never closed"},
           {"number,g\n1,1\n", "no header"},
           {"cell,g\n", "no row follows"},
           {"PK\3\4", "workbook"}})
    EXPECT_THAT(error_of([&text = contents] { from_table(text); }), HasSubstr(words)) << contents;
}

TEST(CellTable, ServesAMillionCells)
{
  std::string contents = "cell;g\n";
  for (int cell = 999999; cell >= 0; --cell)
    contents += std::to_string(cell) + ";" + std::to_string(cell) + ",5\n";
  EXPECT_EQ(from_table(contents, 765432), 765432.5);
}

TEST(Expressions, StructuredBindingsOfReleasedStructsStillCompile)
{
  Place place{{}, 1, 2};
  auto &[position, tag, cell, along, other_tag, other_cell, disc] = place;
  cell = 5;
  EXPECT_EQ(place.cell, 5);
  const auto [matrix, indices, regions, coefficient, mass] = LocalProblem{nullptr, {3}, {}, 2};
  EXPECT_EQ(coefficient, 2);
  const auto [name, initial] = IonicModel::State{"w", 4};
  EXPECT_EQ(initial(place), 4);
  const auto [resume, overwrite, title, messages, warnings, stop, stop_in_setup] =
      Simulation::Options();
  EXPECT_EQ(messages, &std::cout);
}
} // namespace
} // namespace emi::test
