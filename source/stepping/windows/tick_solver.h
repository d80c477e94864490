#pragma once

#include "algebra/kernels/chunked_matrix.h"
#include "stepping/windows/window_problem.h"

#include <optional>

namespace emi
{
/**
 * Solves the ticks of a WindowProblem by conjugate gradients. Each cell's block is solved exactly,
 * and the bath by its diagonal. A window is thin and held at its edge, so it needs no coarse level.
 *
 * The errors that this leaves longest are smooth, and shift a cell with its bath. They hardly
 * change v, and the long step removes them. All members are collective.
 */
class TickSolver
{
public:
  /// Adds this rank's summand of a further term of the matrix, times its first argument.
  using FurtherTerm = std::function<void(const Vector &, Vector &)>;

  /// The columns of the matrices in @p problem must be positions in @p layout, and its rows those
  /// at @p rows. A solve ends when an iteration would change no potential by @p tolerance mV.
  TickSolver(const IndexLayout &layout, const WindowProblem &problem,
             const std::vector<unsigned> &rows, double tolerance, FurtherTerm further);

  /// Takes the last tick's @p solution. Returns the iterations, or nothing if it has failed.
  std::optional<unsigned> solve(const Vector &rhs, Vector &solution);

private:
  void invert_blocks(const WindowProblem &problem, const std::vector<unsigned> &rows);
  void multiply(Vector &product, const Vector &x) const;
  /// Also sets #r.
  void guess(const Vector &rhs, Vector &solution);

  /// Sets #z from #r.
  void precondition();

  /// For the error that #z has now.
  double tolerance_for_guess() const;

  /// Returns r·z, and on how many ranks an entry of z is above the @p limit.
  std::array<double, 2> measure(double limit) const;

  ChunkedMatrix matrix;
  FurtherTerm further;
  double tolerance;

  std::vector<BlockShape> shapes;
  std::vector<unsigned> block_positions;
  std::vector<double> inverses;
  Vector inverse_diagonal; ///< Zero in the blocks, and at the copies.

  Vector earlier_solution;
  Vector image, earlier_image; ///< The matrix times the last two solutions.
  Vector r, z, p;
};
} // namespace emi
