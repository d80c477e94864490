#pragma once

#include "base/indices.h"
#include "output/fields/field_grid.h"

#include <optional>

namespace emi
{
/**
 * The grids of all ranks as one, in XDMF's mixed topology. Each rank gets a slice of every array.
 *
 * Its order does not depend on the ranks, so a resumed run can go on with the grid that is on the
 * disk. Quadratic simplices are cut into linear ones, which is all that meshio reads in such a
 * grid.
 */
class XdmfGrid
{
public:
  /// Collective, as are the members that take values.
  XdmfGrid(MPI_Comm comm, const FieldGrid &grid);

  /// From this rank's values at its points, with @p width at each, to its slice of the whole
  /// grid's.
  std::vector<float> at_points(const std::vector<float> &values, const unsigned width = 1)
  {
    return points->deliver(values, width);
  }

  /// Likewise for the VTK cells.
  template <typename T>
  std::vector<T> at_cells(const std::vector<T> &values)
  {
    return cells->deliver(pick(values, cell_sources));
  }

  // Of the whole grid.
  std::uint64_t n_points;
  std::uint64_t n_cells;
  std::uint64_t topology_length;

  /// A slice of the list that has for each cell its type, for a line its number of points, and then
  /// the points.
  std::vector<std::int32_t> topology;

private:
  std::optional<mpi::SliceAccess> points;
  std::optional<mpi::SliceAccess> cells;
  std::vector<unsigned> cell_sources; ///< For each linear cell of this rank, the VTK cell.
};
} // namespace emi
