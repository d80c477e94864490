#include "measures/signal_beats.h"

#include <gtest/gtest.h>

namespace emi::test
{
namespace
{
/// Of a voltage that runs straight from each of the @p corners, a time and a value, to the next.
std::vector<Beat> beats_of(const std::vector<std::array<double, 2>> &corners)
{
  SignalBeats signal;
  Step step;
  step.length = step.tick = 0.125;
  for (std::size_t k = 1; k < corners.size(); ++k)
    for (const auto &[from, to] = std::pair(corners[k - 1], corners[k]); step.time() < to[0];
         ++step.number)
      signal.add(step, from[1] + (to[1] - from[1]) * (step.time() - from[0]) / (to[0] - from[0]));
  return signal.beats();
}

// Each beat peaks at 30 mV, 0.5 ms after it has passed −20 mV, and then falls by 1 mV/ms.
TEST(Beats, CountApd90FromTheRestBeforeThemButFromAPacemakersTrough)
{
  const auto drifted =
      beats_of({{0, -85}, {10, -72}, {200, -70}, {201, 30}, {301, -70}, {320, -70}});
  EXPECT_NEAR(drifted.at(0).apd90, 0.5 + 0.9 * 100, 0.01);

  const auto pacemaker =
      beats_of({{0, -80}, {1000, -70}, {1200, -45}, {1200.75, 30}, {1310.75, -80}, {1320, -80}});
  EXPECT_NEAR(pacemaker.at(0).apd90, 0.5 + 0.9 * 110, 0.01);
}

TEST(Beats, HaveNoApd90IfTheyTakeOffFromAnAfterdepolarisation)
{
  const auto beats = beats_of({{0, 10},
                               {60, 10},
                               {100, -35},
                               {120, 0},
                               {205, -85},
                               {300, -85},
                               {301, 15},
                               {346, -55},
                               {360, 0},
                               {445, -85},
                               {500, -85},
                               {501, 15},
                               {601, -85}});
  ASSERT_EQ(beats.size(), 4U);
  for (unsigned k = 0; k < 3; ++k)
    EXPECT_TRUE(std::isnan(beats[k].apd90)) << k;
  EXPECT_NEAR(beats[3].apd90, 0.35 + 0.9 * 100, 0.01);
}
} // namespace
} // namespace emi::test
