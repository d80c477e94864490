#include "support/tissues.h"

#include <emi/algebra/conjugate_gradients.h>
#include <emi/base/assembly.h>
#include <emi/bddc/precondition_bddc.h>
#include <emi/solvers/solution_history.h>

#include <deal.II/base/parameter_handler.h>
#include <deal.II/lac/solver_cg.h>

namespace emi::test
{
namespace
{
using VectorType = PreconditionBDDC::VectorType;

// A program of release 1.0.0 may take this address, which an overload would make ambiguous.
static_assert(std::is_member_function_pointer_v<decltype(&PreconditionBDDC::initialize)>);

TEST(ParallelSolverCG, TakesBddcOnTheWholeMatrixAndOnTheInterface)
{
  std::pair<GlobalIndex, GlobalIndex> range;
  const std::vector<LocalProblem> problems = local_problems("", small_tissue(3, true), &range);
  const GlobalIndex n = mpi::max(MPI_COMM_WORLD, range.second);

  // The rows are dealt out with no regard to the subdomains.
  const dealii::IndexSet owned =
      dealii::Utilities::MPI::create_evenly_distributed_partitioning(MPI_COMM_WORLD, n);
  dealii::TrilinosWrappers::SparseMatrix matrix;
  assemble(problems, owned, MPI_COMM_WORLD, matrix);

  VectorType exact(owned, MPI_COMM_WORLD);
  for (const auto i : owned)
    exact[i] = std::sin(i);
  exact.compress(dealii::VectorOperation::insert);
  VectorType rhs(owned, MPI_COMM_WORLD);
  matrix.vmult(rhs, exact);
  const auto error_in = [&](VectorType u)
  {
    u -= exact;
    u.add(-u.mean_value());
    return u.linfty_norm();
  };

  PreconditionBDDC bddc;
  bddc.initialize(problems, owned, MPI_COMM_WORLD, {3});
  dealii::SolverControl control(25, 1e-11 * rhs.l2_norm());
  dealii::SolverCG<VectorType> cg(control);
  VectorType u(owned, MPI_COMM_WORLD);
  cg.solve(matrix, u, rhs, bddc);
  EXPECT_LT(error_in(u), 1e-7);

  VectorType x = bddc.interface_vector();
  cg.solve(bddc.schur_complement(), x, bddc.condense(rhs), bddc.interface_preconditioner());
  u = 0;
  bddc.extend(u, x, rhs);
  EXPECT_LT(error_in(u), 1e-7);
  EXPECT_LT(x.size(), n);
  EXPECT_THAT(bddc.n_coarse_dofs(), AllOf(testing::Gt(0U), testing::Lt(x.size() / 4)));
  EXPECT_STREQ(bddc.trilinos_operator().Label(), "BDDC");
}

/// A slowly changing solution on the interface of a small tissue.
struct SlowSequence
{
  SlowSequence()
  {
    std::pair<GlobalIndex, GlobalIndex> range;
    const std::vector<LocalProblem> problems = local_problems("", small_tissue(3, true), &range);
    dealii::IndexSet owned(mpi::max(MPI_COMM_WORLD, range.second));
    owned.add_range(range.first, range.second);
    bddc.initialize(problems, owned, MPI_COMM_WORLD, {3});
  }

  void make(const unsigned step, VectorType &exact, VectorType &rhs) const
  {
    const std::vector<GlobalIndex> indices = bddc.interface_indices();
    for (unsigned i = 0; i < indices.size(); ++i)
      exact.begin()[i] = std::sin(indices[i] * (1 + 1e-5 * step));
    exact.add(-exact.mean_value());
    bddc.schur_complement().vmult(rhs, exact);
  }

  PreconditionBDDC bddc;
};

// A user's time loop, with deal.II's vectors and only public classes.
TEST(ParallelSolverCG, TakesOneApplicationAStepWithTheProjectedGuess)
{
  const SlowSequence sequence;
  const PreconditionBDDC &bddc = sequence.bddc;
  dealii::SolverControl control(100, 1e-7);
  ConjugateGradients<VectorType> cg(control, {true});
  SolutionHistory history;
  VectorType exact = bddc.interface_vector();
  VectorType x = exact;
  VectorType rhs = exact;
  std::uint64_t n_early = 0;
  for (unsigned step = 0; step < 120; ++step)
  {
    sequence.make(step, exact, rhs);

    history.guess(x, rhs);
    cg.solve(bddc.schur_complement(), x, rhs, bddc.interface_preconditioner());
    x.add(-x.mean_value());
    history.add(x, rhs, cg.residual());

    exact -= x;
    ASSERT_LT(exact.l2_norm(), 1e-7 * x.l2_norm()) << step;
    if (step == 0)
    {
      EXPECT_GT(control.last_step(), 6U);
      EXPECT_NEAR(cg.spectrum()->first, 1, 0.05);
    }
    n_early = step < 40 ? bddc.n_applications().second : n_early;
  }
  EXPECT_LT(bddc.n_applications().second - n_early, 2 * 80U);

  control.set_max_steps(2);
  x = 0;
  EXPECT_THROW(cg.solve(bddc.schur_complement(), x, rhs, bddc.interface_preconditioner()),
               dealii::SolverControl::NoConvergence);
}

TEST(ParallelSolverCG, GetsTheFirstProductFromTheHistory)
{
  const SlowSequence sequence;
  const PreconditionBDDC &bddc = sequence.bddc;
  dealii::SolverControl control(100, 1e-6);
  ConjugateGradients<VectorType> cg(control);
  SolutionHistory history;
  VectorType exact = bddc.interface_vector();
  VectorType x = exact;
  VectorType rhs = exact;
  VectorType product = exact;
  VectorType error = exact;
  unsigned n_spared = 0;
  constexpr unsigned n_steps = 100;
  for (unsigned step = 0; step < n_steps; ++step)
  {
    sequence.make(step, exact, rhs);
    if (history.guess_with_product(x, product, rhs, 1e4))
    {
      bddc.schur_complement().vmult(error, x);
      error -= product;
      ASSERT_LT(error.l2_norm(), 1e-9 * rhs.l2_norm()) << step;
      cg.offer_product(product);
      ++n_spared;
    }
    cg.solve(bddc.schur_complement(), x, rhs, bddc.interface_preconditioner());
    x.add(-x.mean_value());
    history.add(x, rhs, cg.residual());
    exact -= x;
    ASSERT_LT(exact.l2_norm(), 1e-6 * x.l2_norm()) << step;
  }
  EXPECT_GT(n_spared, n_steps / 3);
}

TEST(ParallelSolverCG, TakesAShiftedBddcForALongerStep)
{
  const std::unique_ptr<Tissue> tissue =
      Simulation(Parameters::from_text("", small_tissue(3, true)), MPI_COMM_WORLD).build_tissue();
  dealii::IndexSet owned(tissue->n_dofs());
  owned.add_range(tissue->owned_range().first, tissue->owned_range().second);
  PreconditionBDDC shifted;
  shifted.initialize(tissue->local_problems_with_mass({0.02, 1, 0.02}), owned, MPI_COMM_WORLD, {3});
  shifted.set_shift(1. / 256 - 1);

  const std::vector<LocalProblem> problems = tissue->local_problems({0.02, 1. / 256, 0.02});
  dealii::TrilinosWrappers::SparseMatrix matrix;
  assemble(problems, owned, MPI_COMM_WORLD, matrix);
  PreconditionBDDC own;
  own.initialize(problems, owned, MPI_COMM_WORLD, {3});
  EXPECT_THAT(error_of([&] { own.set_shift(-0.5); }), HasSubstr("have a mass"));
  EXPECT_THAT(error_of([&] { shifted.set_shift(-1); }), HasSubstr("above -1"));

  VectorType exact(owned, MPI_COMM_WORLD);
  for (const auto i : owned)
    exact[i] = std::sin(i);
  exact.compress(dealii::VectorOperation::insert);
  VectorType rhs = exact;
  matrix.vmult(rhs, exact);
  const auto iterations_with = [&](const PreconditionBDDC &bddc)
  {
    dealii::SolverControl control(100, 1e-9);
    VectorType x = bddc.interface_vector();
    ConjugateGradients<VectorType>(control).solve(bddc.schur_complement(), x, bddc.condense(rhs),
                                                  bddc.interface_preconditioner());
    VectorType u;
    bddc.extend(u, x, rhs);
    u -= exact;
    u.add(-u.mean_value());
    EXPECT_LT(u.linfty_norm(), 1e-6);
    return control.last_step();
  };
  EXPECT_LE(iterations_with(shifted), 1.5 * iterations_with(own));
}

TEST(BddcSettings, ComeFromAParameterHandler)
{
  bddc::Settings settings;
  settings.dimension = 3;
  settings.scaling = bddc::ScalingType::rho;
  dealii::ParameterHandler handler;
  handler.enter_subsection("BDDC");
  settings.declare_parameters(handler);
  handler.leave_subsection();
  handler.parse_input_from_string("subsection BDDC\nset Primal space = adaptive\n"
                                  "set Adaptive threshold = 3.5\nset Precision = auto\nend");

  handler.enter_subsection("BDDC");
  bddc::Settings read;
  read.parse_parameters(handler);
  EXPECT_EQ(read.primal_space, bddc::PrimalSpace::adaptive);
  EXPECT_EQ(read.adaptive_threshold, 3.5);
  EXPECT_EQ(read.scaling, bddc::ScalingType::rho);
  EXPECT_EQ(read.cut_off, 0.1);
  EXPECT_TRUE(read.single_precision);
  EXPECT_ANY_THROW(handler.set("Cut-off", 0.7));
}

TEST(ParallelSolverCG, RefusesProblemsThatDoNotFit)
{
  const auto message =
      [](const std::vector<SparseMatrix::Entry> &entries, const std::vector<GlobalIndex> &indices)
  {
    std::vector<LocalProblem> problems;
    if (mpi::rank(MPI_COMM_WORLD) + 1 == mpi::size(MPI_COMM_WORLD))
      problems.push_back({std::make_shared<SparseMatrix>(2, 2, entries), indices, {}});
    const dealii::IndexSet owned =
        dealii::Utilities::MPI::create_evenly_distributed_partitioning(MPI_COMM_WORLD, 2);
    return error_of([&] { PreconditionBDDC().initialize(problems, owned, MPI_COMM_WORLD); });
  };
  EXPECT_THAT(message({{0, 0, 1}, {1, 1, 1}}, {0}), HasSubstr("another size"));
  EXPECT_THAT(message({{0, 0, 1}}, {0, 1}), HasSubstr("must be positive"));
  EXPECT_THAT(message({{0, 0, 1}, {1, 1, 1}, {0, 1, 0.5}}, {0, 1}), HasSubstr("not symmetric"));
  EXPECT_THAT(message({{0, 0, 1}, {1, 1, 1}}, {0, 5}), HasSubstr("The vectors have 2 rows"));
}
} // namespace
} // namespace emi::test
