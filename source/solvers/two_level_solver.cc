#include "algebra/factors/region_blocks.h"
#include "algebra/factors/region_level.h"
#include "algebra/factors/shift_cache.h"
#include "algebra/kernels/chunked_matrix.h"
#include "solvers/iterative_solver.h"

#include <emi/base/registry.h>

namespace emi
{
namespace
{
/**
 * The method `two-level`, for a tissue with a few unknowns in each cell: conjugate gradients with
 * the sum of two corrections. Each cell's block is solved exactly, and ML takes the network of the
 * cells' constants and the bath.
 *
 * Unlike `amg`, it keeps the fine matrices only once for steps of all lengths.
 */
class TwoLevelSolver final : public IterativeSolver
{
public:
  explicit TwoLevelSolver(const Parameters &parameters) : IterativeSolver(parameters, true) {}

  SolverFacts facts() const override { return {coarse->n_unknowns(), "ml", "double", {}}; }

private:
  void set_up(const std::vector<char> &) override
  {
    null_space = system->null_space();
    coarse.emplace(*system);
    // One summand at a time, since each takes a quarter of a run's memory.
    Vector diagonal(layout());
    {
      SparseMatrix summand = system->sum_of_parts();
      matrix = slice(summand, diagonal);
      coarse->set_matrix(std::move(summand));
    }
    Vector mass_diagonal(layout());
    if (system->can_shift())
    {
      const SparseMatrix summand = system->sum_of_parts(1, 0);
      coarse->set_mass(summand);
      mass = slice(summand, mass_diagonal);
      mass_summand = Vector(layout());
    }
    mpi::collectively(system->communicator(),
                      [&] { blocks.emplace(*system, diagonal, mass_diagonal); });
    follow_shift();
  }

  /// Also gives the diagonal of the sum over all ranks.
  static ChunkedMatrix slice(const SparseMatrix &summand, Vector &diagonal)
  {
    std::copy_n(summand.diagonal().begin(), diagonal.size(), diagonal.data());
    diagonal.sum_copies();
    return ChunkedMatrix(summand);
  }

  void follow_shift() override
  {
    IterativeSolver::follow_shift();
    const auto invert = [&]
    {
      auto made = std::make_unique<RegionBlocks::Inverses>();
      mpi::collectively(system->communicator(), [&] { *made = blocks->invert(shift); });
      return made;
    };
    inverses = &known_inverses.get(system->communicator(), shift, invert);
    coarse->set_shift(shift);
  }

  bool has_costly_product() const override { return false; }

  void apply_mass(Vector &product, const Vector &x) const override
  {
    mass.vmult(block_kernels<double>(1), x.data(), product.data());
    product.sum_copies();
  }

  void iterate(ConjugateGradients<Vector> &cg, Vector &solution, const Vector &rhs) override
  {
    const auto multiply = [&](Vector &product, const Vector &x)
    {
      matrix.vmult(block_kernels<double>(1), x.data(), product.data());
      if (shift != 0)
      {
        mass.vmult(block_kernels<double>(1), x.data(), mass_summand.data());
        product.add(shift, mass_summand);
      }
      product.sum_copies();
    };
    const auto precondition = [&](Vector &correction, const Vector &residual)
    {
      coarse->solve(correction, residual);
      blocks->add_solutions(*inverses, correction, residual);
      correction.sum_copies();
    };
    cg.solve(less_deficit(LinearMap{multiply}), solution, rhs, LinearMap{precondition});
  }

  ChunkedMatrix matrix;
  ChunkedMatrix mass;
  Vector mass_summand;
  std::optional<RegionBlocks> blocks;
  ShiftCache<RegionBlocks::Inverses> known_inverses{3};
  const RegionBlocks::Inverses *inverses = nullptr;
  std::optional<RegionLevel> coarse;
};

const bool has_two_level_solver = Registry<Solver>::add<TwoLevelSolver>("two-level");
} // namespace
} // namespace emi
