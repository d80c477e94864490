#include "algebra/factors/shift_cache.h"
#include "base/communicators.h"
#include "base/machine.h"
#include "support/run.h"

namespace emi::test
{
namespace
{
double limit_with(const std::map<std::string, std::string> &files)
{
  const Folder root;
  for (const auto &[name, contents] : files)
  {
    std::filesystem::create_directories(std::filesystem::path(root / name).parent_path());
    root.write(name, contents);
  }
  return control_group_limit(root.path);
}

TEST(Machine, FindsTheMemoryLimitOfAJob)
{
  EXPECT_EQ(limit_with({{"proc/self/cgroup", "0::/slurm/job_7/step_0\n"},
                        {"sys/fs/cgroup/slurm/memory.max", "9000\n"},
                        {"sys/fs/cgroup/slurm/job_7/memory.max", "4000\n"},
                        {"sys/fs/cgroup/slurm/job_7/step_0/memory.max", "max\n"},
                        {"sys/fs/cgroup/slurm/job_8/memory.max", "1000\n"}}),
            4000);
  EXPECT_EQ(limit_with({{"proc/self/cgroup", "5:cpu:/other\n4:memory:/job_7\n"},
                        {"sys/fs/cgroup/memory/other/memory.limit_in_bytes", "1000\n"},
                        {"sys/fs/cgroup/memory/job_7/memory.limit_in_bytes", "3000\n"}}),
            3000);
  // A container sees its own group as the root.
  EXPECT_EQ(limit_with({{"proc/self/cgroup", "0::/\n"}, {"sys/fs/cgroup/memory.max", "2000\n"}}),
            2000);
  EXPECT_EQ(limit_with({}), INFINITY);
}

TEST(ParallelMachine, RunsOutOfMemoryInOneWay)
{
  const auto fail_on_the_last_rank = []
  {
    if (mpi::rank(MPI_COMM_WORLD) + 1 == mpi::size(MPI_COMM_WORLD))
      throw std::bad_alloc();
  };
  EXPECT_EQ(error_of([&] { mpi::collectively(MPI_COMM_WORLD, fail_on_the_last_rank); },
                     out_of_memory().status()),
            out_of_memory().what());
}

TEST(ParallelMachine, GivesEachTeamItsShareOfMemory)
{
  const double whole = total_memory(MPI_COMM_WORLD);
  const auto team = mpi::OwnedCommunicator::split(MPI_COMM_WORLD, mpi::rank(MPI_COMM_WORLD) % 2);
  {
    const MemoryShare share(MPI_COMM_WORLD, team);
    const double expected = whole * mpi::size(team) / mpi::size(MPI_COMM_WORLD);
    EXPECT_NEAR(total_memory(team), expected, 1);
    EXPECT_NEAR(memory_limit(), expected, 1);
  }
  EXPECT_NEAR(total_memory(team), whole, 1);
}

constexpr std::size_t mebibyte = 1 << 20;

/// Lets this process think that it has only @p bytes more than twice what it uses.
class ScarceMemory
{
public:
  explicit ScarceMemory(const double bytes) : share((2 * present_memory() + bytes) / memory_limit())
  {
  }

private:
  MemoryShare share;
};

/// How often items of @p size bytes are made, in five rounds through nine shifts.
unsigned count_builds(const std::size_t size)
{
  ShiftCache<std::vector<char>> cache;
  unsigned n_builds = 0;
  for (unsigned k = 0; k < 45; ++k)
    cache.get(MPI_COMM_SELF, k % 9,
              [&] { return ++n_builds, std::make_unique<std::vector<char>>(size, 1); });
  return n_builds;
}

TEST(ShiftCache, GoesByThePresentMemoryAndNotByThePeak)
{
  const ScarceMemory scarce(200. * mebibyte);
  {
    const std::vector<char> set_up(300 * mebibyte, 1);
    EXPECT_GT(peak_memory(), total_memory(MPI_COMM_SELF) / 2) << set_up.back();
  }
  EXPECT_EQ(count_builds(4 * mebibyte), 9U);
  EXPECT_EQ(count_builds(60 * mebibyte), 45U);
}

TEST(ShiftCache, KeepsItsItemsIfANewOneFails)
{
  ShiftCache<int> cache(1);
  const int *first = &cache.get(MPI_COMM_SELF, 1, [] { return std::make_unique<int>(7); });
  const auto fail = []() -> std::unique_ptr<int> { throw NumericalError("singular"); };
  EXPECT_THROW(cache.get(MPI_COMM_SELF, 2, fail), NumericalError);
  EXPECT_EQ(&cache.get(MPI_COMM_SELF, 1, fail), first);
}

TEST(ParallelMessages, NeverMeetThoseOfTheLibrarysUser)
{
  const auto comm = mpi::OwnedCommunicator::duplicate(MPI_COMM_WORLD);
  int letter = 0;
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Irecv(&letter, 1, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, comm, &request);
  for (const std::string choice : {"Solver/Method=bddc", "Solver/Method=amg",
                                   "Solver/Method=direct", "Tissue/Resolution=reduced"})
    EXPECT_GT(run("", small_tissue(2) + Overrides{choice}, {comm})["probes/A/peak_mv"], -20);
  const int own = 42;
  MPI_Send(&own, 1, MPI_INT, (mpi::rank(comm) + 1) % mpi::size(comm), 0, comm);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  EXPECT_EQ(letter, own);
}

TEST(ParallelMessages, GatherMoreThanAnIntCanCount)
{
  constexpr std::size_t n = (std::size_t{1} << 28) + 5;
  if (memory_limit() < 3.5 * sizeof(double) * n)
    GTEST_SKIP() << "This needs 7 GiB of memory";
  const bool is_last = mpi::rank(MPI_COMM_WORLD) + 1 == mpi::size(MPI_COMM_WORLD);
  std::vector<double> own(is_last ? n : 1, -1);
  own.back() = mpi::rank(MPI_COMM_WORLD);
  const std::vector<double> all = mpi::gather(MPI_COMM_WORLD, own);
  own.back() = -2;
  mpi::scatter(MPI_COMM_WORLD, all.data(), own.data(), own.size());
  EXPECT_EQ(own.back(), mpi::rank(MPI_COMM_WORLD));
  EXPECT_EQ(mpi::max(MPI_COMM_WORLD, std::uint64_t{all.size()}), n + mpi::size(MPI_COMM_WORLD) - 1);
}
} // namespace
} // namespace emi::test
