#include "bddc/coarse/coarse_choice.h"
#include "bddc/coarse/shared_factor.h"
#include "bddc/interface_system.h"
#include "bddc/local/constrained_solver.h"
#include "bddc/preconditioner.h"
#include "support/tissues.h"

#include <SuiteSparse_config.h>

#include <utility>

namespace emi::test
{
namespace
{
bddc::InterfaceSystem lattice_system(const std::string &file, const Overrides &overrides)
{
  return bddc::InterfaceSystem(std::make_shared<UnassembledSystem>(
      MPI_COMM_WORLD, local_problems(example(file), overrides + Overrides{"Output/Probes="})));
}

// No lattice here is one of those that the estimate was fitted to.
TEST(CoarseSolvers, HaveFactorsOfTheEstimatedSizeAndHalfThatIn16Bits)
{
  for (const auto &[dimension, file, cells] :
       {std::tuple(2U, "paper", "Tissue/Framed lattice/Cells=64,56"),
        {3U, "block", "Tissue/Embedded lattice/Cells=12,7,6"}})
  {
    const bddc::InterfaceSystem system = lattice_system(file, {cells});
    bddc::Settings settings;
    settings.dimension = dimension;
    const auto exact = bddc::Preconditioner::create(system.schur, settings);
    const auto n_unknowns = static_cast<double>(exact->n_coarse_unknowns());
    // The cost counts both sweeps. A row of a panel has 36 bytes in floats, and 68 in doubles.
    const double in_floats = exact->coarse_problem().solver().cost().bytes / 2 * 36 / 68;
    EXPECT_NEAR(std::log2(bddc::coarse_factor_bytes(n_unknowns, dimension) / in_floats), 0, 0.5)
        << file;
    const auto choice = [&, dimension = dimension](const int n_ranks, const double bytes)
    {
      return bddc::cheapest_coarse_solver({50 * n_unknowns, n_unknowns, dimension, n_ranks, bytes,
                                           (dimension == 2 ? 50 : 80) * n_unknowns},
                                          [] {
                                            return MachineRates{4e10, 6e10, 1e6};
                                          });
    };
    EXPECT_EQ(choice(1, 5 * in_floats), bddc::CoarseSolverType::bddc) << file;
    EXPECT_EQ(choice(1, 20 * in_floats), bddc::CoarseSolverType::direct) << file;
    EXPECT_EQ(choice(64, 20 * in_floats), bddc::CoarseSolverType::bddc) << file;

    settings.single_precision = true;
    const auto rounded = bddc::Preconditioner::create(system.schur, settings);
    EXPECT_LT(rounded->coarse_problem().solver().cost().bytes / 2, 0.65 * in_floats) << file;
  }
}

TEST(CoarseSolvers, AreChosenByTheMachineOnlyWhereThatMatters)
{
  unsigned n_measured = 0;
  const auto choice = [&](const double n_unknowns, const MachineRates &rates)
  {
    return bddc::cheapest_coarse_solver({30 * n_unknowns, n_unknowns, 3, 1, 1e12, 80 * n_unknowns},
                                        [&] { return ++n_measured, rates; });
  };
  const MachineRates computes_fast{1e10, 5e10, 1e6};
  const MachineRates reads_fast{4e10, 2e10, 1e6};
  EXPECT_EQ(choice(5e3, reads_fast), bddc::CoarseSolverType::direct);
  EXPECT_EQ(choice(5e6, computes_fast), bddc::CoarseSolverType::bddc);
  EXPECT_EQ(n_measured, 0U);
  EXPECT_EQ(choice(1e5, computes_fast), bddc::CoarseSolverType::direct);
  EXPECT_EQ(choice(1e5, reads_fast), bddc::CoarseSolverType::bddc);
  EXPECT_EQ(n_measured, 2U);
}

TEST(ParallelCoarseSolvers, SeeTheSameMachineOnAllRanks)
{
  const MachineRates rates = MachineRates::measure(MPI_COMM_WORLD);
  for (const double rate : {rates.bytes, rates.multiply_adds, rates.reductions})
  {
    EXPECT_TRUE(rate > 0 && std::isfinite(rate));
    EXPECT_EQ(mpi::max(MPI_COMM_WORLD, rate), rate);
  }
}

// A grid of 36³ with 27 entries in a row is large enough to be cut. Each rank has every row.
TEST(ParallelCoarseSolvers, ShareALargeFactor)
{
  constexpr int side = 36;
  const int rank = mpi::rank(MPI_COMM_WORLD);
  const int n_ranks = mpi::size(MPI_COMM_WORLD);
  constexpr unsigned n = side * side * side;
  std::vector<SparseMatrix::Entry> entries;
  for (unsigned i = rank; i < n; i += n_ranks)
  {
    entries.push_back({i, i, 0.01});
    for (int k = 14; k < 27; ++k)
    {
      const int x = static_cast<int>(i) % side + k % 3 - 1;
      const int y = static_cast<int>(i) / side % side + k / 3 % 3 - 1;
      const int z = static_cast<int>(i) / side / side + k / 9 - 1;
      if (const unsigned j = x + side * (y + side * z);
          std::min({x, y, z}) >= 0 && std::max({x, y, z}) < side)
        entries.insert(entries.end(), {{i, i, 1}, {j, j, 1}, {i, j, -1}, {j, i, -1}});
    }
  }
  const SparseMatrix summand(n, n, entries);
  std::vector<double> error(n);
  for (unsigned i = 0; i < n; ++i)
    error[i] = std::sin(i);
  const bddc::SharedFactor<double> factor(
      MPI_COMM_WORLD, {summand, consecutive(0, n), std::vector<double>(n, 1.)}, n);
  // A large factor is rounded to 16 bits, so each solve gains a few digits.
  std::vector<double> values(n);
  for (unsigned pass = 0; pass < 4; ++pass)
  {
    for (unsigned i = 0; i < n; ++i)
      values[i] = summand.row_times(i, error.data());
    std::vector<double> passengers{1};
    factor.solve(values.data(), passengers);
    EXPECT_EQ(passengers[0], n_ranks);
    std::transform(error.begin(), error.end(), values.begin(), error.begin(), std::minus());
  }
  EXPECT_THAT(error, testing::Each(testing::DoubleNear(0, 1e-8)));
  const double bytes = factor.cost().bytes;
  const bddc::SharedFactor<double> repeated(
      MPI_COMM_WORLD, {summand, consecutive(0, n), std::vector<double>(n, 1.)}, n, false);
  EXPECT_LT(bytes, (n_ranks == 1 ? 1.2 : 0.7) * repeated.cost().bytes);
}

using Allocator = void *(*)(std::size_t);

/// Returns the one that SuiteSparse had before.
Allocator set_allocator(const Allocator allocator)
{
#if SUITESPARSE_MAIN_VERSION >= 7
  const Allocator before = SuiteSparse_config_malloc_func_get();
  SuiteSparse_config_malloc_func_set(allocator);
  return before;
#else
  return std::exchange(SuiteSparse_config.malloc_func, allocator);
#endif
}

/// While it lives, CHOLMOD gets no memory on the last rank.
class MemoryShortage
{
public:
  MemoryShortage()
  {
    if (mpi::rank(MPI_COMM_WORLD) + 1 == mpi::size(MPI_COMM_WORLD))
      usual = set_allocator([](std::size_t) -> void * { return nullptr; });
  }
  MemoryShortage(const MemoryShortage &) = delete;
  MemoryShortage &operator=(const MemoryShortage &) = delete;
  ~MemoryShortage()
  {
    if (usual != nullptr)
      set_allocator(usual);
  }

private:
  Allocator usual = nullptr;
};

TEST(ParallelCoarseSolvers, MlTakesOverIfTheFactorisationFails)
{
  const bddc::InterfaceSystem system =
      lattice_system("paper", {"Tissue/Framed lattice/Cells=16,16"});
  bddc::Settings settings;
  settings.coarse_solver = bddc::CoarseSolverType::direct;
  const bddc::PrimalConstraints constraints(system.interface, settings);
  const bddc::ConstrainedSolvers<double> solvers(system.schur.locals(), system.schur.locals(),
                                                 constraints);
  const std::vector<const DenseMatrix *> &matrices = solvers.coarse_matrices;

  const bddc::CoarseProblem direct(system.interface, constraints, matrices, {}, settings);
  const MemoryShortage shortage;
  bddc::Settings with_levels;
  with_levels.coarse_solver = bddc::CoarseSolverType::bddc;
  const bddc::CoarseProblem for_levels(system.interface, constraints, matrices, {}, with_levels);
  const bddc::CoarseProblem fallback(system.interface, constraints, matrices, {}, settings);
  EXPECT_STREQ(direct.solver().name(), "direct");
  EXPECT_EQ(direct.failure(), "");
  EXPECT_STREQ(fallback.solver().name(), "ml");
  EXPECT_NE(fallback.failure(), "");

  // Both must see the same energy in a load of sum zero, to ML's accuracy of 15%.
  const auto energy = [](const bddc::CoarseProblem &coarse)
  {
    Vector load(coarse.layout());
    for (unsigned i = 0; i + 1 < coarse.layout().n_owned(); i += 2)
      load[i + 1] = -(load[i] = std::sin(i));
    Vector values = load;
    coarse.solver().solve(values);
    return values * load;
  };
  EXPECT_NEAR(energy(fallback) / energy(direct), 1, 0.15);
  EXPECT_STREQ(for_levels.solver().name(), "ml");
  EXPECT_NEAR(energy(for_levels) / energy(direct), 1, 0.15);
}

// The longest steps need new coarse factors, so memory can run out long after the set-up.
TEST(ParallelCoarseSolvers, RunWarnsOnceIfMlTakesOver)
{
  const Overrides beat =
      small_tissue(2) + Overrides{"Time/End=1000", "Time/Tolerance=0.1", "Time/Longest step=50"};
  const Result usual = run("", beat);
  EXPECT_THAT(usual.warnings, testing::Not(HasSubstr("ML")));

  std::optional<MemoryShortage> shortage;
  RunOptions options;
  options.after_each_step = [&]
  {
    if (!shortage)
      shortage.emplace();
  };
  const Result short_of_memory = run("", beat, options);
  const std::string &warnings = short_of_memory.warnings;
  EXPECT_THAT(warnings, AllOf(HasSubstr("ML now solves"), HasSubstr("memory ran out")));
  EXPECT_EQ(warnings.find("ML now solves"), warnings.rfind("ML now solves"));
  EXPECT_NEAR(short_of_memory["probes/B/activation_ms"], usual["probes/B/activation_ms"], 1e-3);
}
} // namespace
} // namespace emi::test
