#include "measures/made_up_run.h"
#include "measures/measure.h"

#include <gtest/gtest.h>

namespace emi::test
{
namespace
{
/// A random tissue, thin or thick in turn, and a random velocity.
struct Sample
{
  explicit Sample(const unsigned seed)
      : random(seed),
        counts{static_cast<int>(between(16, 22)), static_cast<int>(between(50, 70)),
               std::array{1, 2, 9}[seed % 3]},
        run(counts, seed),
        velocity(std::exp(between(std::log(0.08), std::log(0.8)))),
        extent(counts[0] * MadeUpRun::cell_size[0], counts[1] * MadeUpRun::cell_size[1], 0)
  {
  }

  double between(const double low, const double high)
  {
    return std::uniform_real_distribution<double>(low, high)(random);
  }

  double n_cells() const { return counts[0] * counts[1] * counts[2]; }

  /// In ms, for a distance in µm.
  double delay(const double distance) const { return 1e-3 * distance / velocity; }

  /// The share of the cells whose own velocity in a wave is within @p tolerance of the true one.
  double share_right(const WaveResults &wave, const std::function<double(const Point &)> &right,
                     const double tolerance) const
  {
    std::array<double, 2> counts{};
    for (std::size_t c = 0; c < run.cells().size(); ++c)
      if (!std::isnan(wave.beats[BeatBook::activation][c]))
        ++counts[std::abs(wave.velocities[c] / right(run.cells()[c].centre) - 1) < tolerance ? 1
                                                                                             : 0];
    mpi::reduce(MPI_COMM_WORLD, MPI_SUM, counts.data(), 2);
    return counts[1] / (counts[0] + counts[1]);
  }

  double share_right(const WaveResults &wave, const double tolerance) const
  {
    return share_right(
        wave, [this](const Point &) { return velocity; }, tolerance);
  }

  std::mt19937 random;
  std::array<int, 3> counts;
  MadeUpRun run;
  double velocity;
  Point extent;
};

double in_plane(const Point &a, const Point &b)
{
  return std::hypot(a[0] - b[0], a[1] - b[1]);
}

TEST(ParallelMadeUpWaves, PlaneAndObliqueWavesHaveTheirVelocityAndDirection)
{
  for (unsigned seed = 0; seed < 6; ++seed)
  {
    SCOPED_TRACE(seed);
    Sample sample(seed);
    const double angle = seed < 3 ? 0 : sample.between(0.4, 1.2);
    const Point direction(std::cos(angle), std::sin(angle));
    // A sheet's layers lead each other a little, which must not be taken for the wave.
    const double lead = sample.counts[2] <= 2 ? 0.02 / MadeUpRun::cell_size[2] : 0;
    const auto findings = sample.run.measure(
        [&](const Point &p)
        { return std::vector{3 + sample.delay(dot(p, direction)) + lead * p[2]}; },
        20, 70);
    const auto &summary = findings.summary;
    EXPECT_EQ(summary.at("rhythm.waves"), 1);
    EXPECT_EQ(summary.at("beats.1.activated_cells"), sample.n_cells());
    EXPECT_NEAR(summary.at("conduction_velocity.fitted_m_per_s") / sample.velocity, 1, 1e-3);
    EXPECT_NEAR(summary.at("conduction_velocity.direction.y"), direction[1], 2e-3);
    EXPECT_GT(sample.share_right(findings.waves[0], 0.03), 0.99);
    EXPECT_EQ(summary.at("rhythm.sustained"), 0);
  }
}

TEST(ParallelMadeUpWaves, ARoundWaveHasNoPlaneButLocalVelocities)
{
  for (unsigned seed = 0; seed < 6; ++seed)
  {
    SCOPED_TRACE(seed);
    Sample sample(seed);
    const Point source = seed < 3 ? sample.between(0.4, 0.6) * sample.extent : Point();
    const auto findings = sample.run.measure(
        [&](const Point &p) { return std::vector{3 + sample.delay(in_plane(p, source))}; }, 20, 70);
    const auto &summary = findings.summary;
    EXPECT_EQ(summary.at("rhythm.waves"), 1);
    // From the corner of a long tissue, the front is nearly plane.
    const double fitted = summary.at("conduction_velocity.fitted_m_per_s");
    EXPECT_TRUE(std::isnan(fitted) || (seed >= 3 && std::abs(fitted / sample.velocity - 1) < 0.05))
        << fitted / sample.velocity;
    EXPECT_NEAR(summary.at("conduction_velocity.median_local_m_per_s") / sample.velocity, 1, 0.02);
    EXPECT_GT(sample.share_right(findings.waves[0], 0.05), 0.85);
  }
}

TEST(ParallelMadeUpWaves, CollidingWavesKeepTheirOwnCellsAndBlockNone)
{
  for (unsigned seed = 0; seed < 3; ++seed)
  {
    SCOPED_TRACE(seed);
    Sample sample(seed);
    sample.velocity = sample.between(0.06, 0.12);
    const double later = sample.between(6, 9);
    const auto from_left = [&](const Point &p) { return 3 + sample.delay(p[0]); };
    const auto from_right = [&](const Point &p)
    { return 3 + later + sample.delay(sample.extent[0] - p[0]); };
    const auto findings = sample.run.measure(
        [&](const Point &p)
        {
          const double time = std::min(from_left(p), from_right(p));
          return std::vector{time, time + 60};
        },
        20, 125);
    ASSERT_EQ(findings.summary.at("rhythm.waves"), 4);
    EXPECT_NEAR(findings.summary.at("rhythm.cycle_length_ms"), 60, 1e-9);
    for (unsigned k = 0; k < 4; ++k)
    {
      const std::string name = "beats." + std::to_string(k + 1);
      EXPECT_EQ(findings.summary.at(name + ".blocked_cells"), 0);
      EXPECT_NEAR(findings.summary.at(name + ".velocity_m_per_s") / sample.velocity, 1, 0.01);
      for (std::size_t c = 0; c < sample.run.cells().size(); ++c)
      {
        // Either may have caused a cell that lies where they meet.
        const Point &p = sample.run.cells()[c].centre;
        if (std::abs(from_left(p) - from_right(p)) < sample.delay(250))
          continue;
        EXPECT_EQ(std::isnan(findings.waves[k].beats[BeatBook::activation][c]),
                  (from_left(p) < from_right(p)) == (k % 2 == 1));
      }
    }
  }
}

TEST(ParallelMadeUpWaves, EachTurnOfASpiralIsAWaveAroundOneCore)
{
  for (unsigned seed = 0; seed < 3; ++seed)
  {
    SCOPED_TRACE(seed);
    Sample sample(seed);
    sample.velocity = sample.between(0.1, 0.2);
    const double period = sample.between(36, 44);
    const Point core = sample.between(0.4, 0.6) * sample.extent;
    const auto findings = sample.run.measure(
        [&](const Point &p)
        {
          const double angle = M_PI + std::atan2(p[1] - core[1], p[0] - core[0]);
          std::vector<double> times(6);
          for (unsigned turn = 0; turn < times.size(); ++turn)
            times[turn] =
                3 + sample.delay(in_plane(p, core)) + period * (turn + angle / (2 * M_PI));
          return times;
        },
        20, 4.7 * period);
    const auto &summary = findings.summary;
    EXPECT_EQ(summary.at("rhythm.waves"), 5);
    EXPECT_EQ(summary.at("rhythm.sustained"), 1);
    EXPECT_NEAR(summary.at("rhythm.cycle_length_ms"), period, 1e-9);
    const auto velocity_at = [&](const Point &p)
    { return 1e-3 / std::hypot(sample.delay(1), period / (2 * M_PI * in_plane(p, core))); };
    for (unsigned k = 1; k <= 3; ++k)
    {
      const std::string name = "beats." + std::to_string(k);
      EXPECT_GT(summary.at(name + ".activated_cells"), 0.98 * sample.n_cells());
      EXPECT_TRUE(std::isnan(summary.at(name + ".fitted_m_per_s")));
      EXPECT_GT(sample.share_right(findings.waves[k - 1], velocity_at, 0.1), 0.85);
    }
    EXPECT_EQ(summary.at("rhythm.cores"), 1);
    EXPECT_GT(findings.cores.size(), 20U);
    for (const CoreFinder::Sighting &sighting : findings.cores)
      EXPECT_LT(in_plane(sighting.position, core), 200);
  }
}

TEST(ParallelMadeUpWaves, ManyWavesPassThroughTheShelfUnchanged)
{
  MadeUpRun run({12, 1, 1}, 1);
  constexpr unsigned n_waves = 70;
  const auto time_of = [](const Point &p, const unsigned k) { return 3 + 30 * k + 0.004 * p[0]; };
  const auto findings = run.measure(
      [&](const Point &p)
      {
        // The far half follows every third wave.
        std::vector<double> times;
        for (unsigned k = 0; k<n_waves; k += p[0]> 600 ? 3 : 1)
          times.push_back(time_of(p, k));
        return times;
      },
      12, 30 * n_waves);
  ASSERT_EQ(findings.waves.size(), n_waves);
  EXPECT_NEAR(findings.summary.at("rhythm.cycle_length_ms"), 30, 1e-9);
  for (unsigned k = 0; k < n_waves; ++k)
    for (std::size_t c = 0; c < run.cells().size(); ++c)
    {
      const CellOutline &cell = run.cells()[c];
      const double found = findings.waves[k].beats[BeatBook::activation][c];
      if (cell.number >= 6 && k % 3 != 0)
        EXPECT_TRUE(std::isnan(found));
      else
        EXPECT_NEAR(found, time_of(cell.centre, k), 1e-9);
      EXPECT_EQ(findings.waves[k].is_blocked[c], cell.number == 6 && k % 3 != 0);
    }
}

TEST(ParallelMadeUpWaves, ACellThatFiresWithAWaveIsNotBlockedInItWhateverCausedIt)
{
  // The first wave passes the middle cell at 22 ms, and is back at 29.5, just after the second.
  constexpr std::array<std::array<double, 3>, 3> times{
      {{26, 29.5, 31}, {22, 30, 28}, {26, 29.5, 31}}};
  MadeUpRun run({3, 3, 1}, 1);
  const auto findings = run.measure(
      [&](const Point &p)
      {
        const auto index = [&](const unsigned d)
        { return static_cast<std::size_t>(p[d] / MadeUpRun::cell_size[d]); };
        return std::vector{times.at(index(1)).at(index(0))};
      },
      20, 70);
  EXPECT_EQ(findings.summary.at("beats.1.activated_cells"), 5);
  EXPECT_EQ(findings.summary.at("beats.2.activated_cells"), 4);
  EXPECT_EQ(findings.summary.at("beats.1.blocked_cells"), 0);
}

TEST(ParallelMadeUpWaves, QuantilesAreThoseOfTheSortedValues)
{
  std::mt19937 random(3);
  for (const unsigned n : {1, 2, 5, 200})
  {
    std::vector<double> all(n);
    std::vector<double> own{NAN};
    for (unsigned k = 0; k < n; ++k)
    {
      all[k] = std::round(std::normal_distribution<double>(0, 20)(random)) / 3;
      if (static_cast<int>(k) % mpi::size(MPI_COMM_WORLD) == mpi::rank(MPI_COMM_WORLD))
        own.push_back(all[k]);
    }
    std::sort(all.begin(), all.end());
    EXPECT_EQ(median(MPI_COMM_WORLD, own), all[(n - 1) / 2]);
    EXPECT_EQ(quantile(MPI_COMM_WORLD, own, 1), all.back());
  }
}
} // namespace
} // namespace emi::test
