#pragma once

#include "stepping/windows/window_problem.h"

namespace emi
{
/**
 * Deals the work of the windows evenly to the ranks, and brings the results back.
 *
 * A front lies in a small part of space, and so on few ranks. The cells of the windows are counted
 * through in the order of the ranks, and each rank gets an equal stretch of them. Most of a window
 * that is spread well thus stays where it is. All members are collective.
 */
class WindowSharing
{
public:
  explicit WindowSharing(MPI_Comm comm) : comm(comm) {}

  /// Takes the problem of this rank's cells, and returns the one that it is to solve. An unknown
  /// may have several rows in that, which add up.
  WindowProblem deal(WindowProblem &own);

  /// Takes that with its @p solution. Returns the solution of @p own, whose columns it sets too.
  WindowSolution collect(WindowProblem &solved, WindowSolution solution, unsigned n_ticks,
                         WindowProblem &own) const;

private:
  /// The rows, the blocks and the elements of a problem that go to one rank.
  struct Parcel
  {
    std::vector<unsigned> rows;
    std::vector<unsigned> blocks;
    std::vector<std::vector<unsigned>> elements; ///< For each group.
  };

  /// The rank that each row goes to.
  std::vector<int> destinations(const WindowProblem &own) const;

  MPI_Comm comm;
  std::map<int, Parcel> sent;
  std::map<int, Parcel> received; ///< Without their blocks.
};
} // namespace emi
