#include "output/fields/xdmf_grid.h"

namespace emi
{
namespace
{
/// The place of each of this rank's items, once the blocks of all ranks are in order.
std::vector<unsigned> places_of(MPI_Comm comm, const std::vector<FieldGrid::Block> &blocks)
{
  const std::vector<std::uint64_t> starts = mpi::starts_in_order(comm, blocks);
  std::vector<unsigned> places;
  for (std::size_t b = 0; b < blocks.size(); ++b)
    for (std::uint64_t k = 0; k < blocks[b].size; ++k)
      places.push_back(static_cast<unsigned>(starts[b] + k));
  return places;
}

/// How a VTK cell is written.
struct Shape
{
  std::vector<std::int32_t> heading;
  std::vector<std::vector<unsigned>> pieces;
};

const Shape &shape_of(const std::uint8_t vtk_type)
{
  static const std::map<std::uint8_t, Shape> shapes{
      {3, {{2, 2}, {{0, 1}}}},
      {5, {{4}, {{0, 1, 2}}}},
      {9, {{5}, {{0, 1, 2, 3}}}},
      {10, {{6}, {{0, 1, 2, 3}}}},
      {12, {{9}, {{0, 1, 2, 3, 4, 5, 6, 7}}}},
      {22, {{4}, {{0, 3, 5}, {3, 1, 4}, {5, 4, 2}, {3, 4, 5}}}},
      {24,
       {{6},
        {{0, 4, 6, 7},
         {4, 1, 5, 8},
         {6, 5, 2, 9},
         {7, 8, 9, 3},
         {6, 8, 4, 5},
         {6, 8, 5, 9},
         {6, 8, 9, 7},
         {6, 8, 7, 4}}}}};
  return shapes.at(vtk_type);
}
} // namespace

XdmfGrid::XdmfGrid(MPI_Comm comm, const FieldGrid &grid)
{
  const VtuWriter &own = grid.data;
  const std::vector<unsigned> numbers = places_of(comm, grid.point_blocks);
  std::vector<FieldGrid::Block> of_cells;
  std::vector<FieldGrid::Block> of_topology;
  unsigned cell = 0;
  for (const FieldGrid::Block &block : grid.cell_blocks)
  {
    const std::size_t cells_before = cell_sources.size();
    const std::size_t length_before = topology.size();
    for (const std::uint64_t end = cell + block.size; cell < end; ++cell)
    {
      const Shape &shape = shape_of(own.types[cell]);
      const std::int32_t *corners = &own.connectivity[cell == 0 ? 0 : own.offsets[cell - 1]];
      for (const std::vector<unsigned> &piece : shape.pieces)
      {
        cell_sources.push_back(cell);
        topology.insert(topology.end(), shape.heading.begin(), shape.heading.end());
        for (const unsigned k : piece)
          topology.push_back(static_cast<std::int32_t>(numbers[corners[k]]));
      }
    }
    of_cells.push_back({block.key, cell_sources.size() - cells_before});
    of_topology.push_back({block.key, topology.size() - length_before});
  }

  n_points = mpi::sum<std::uint64_t>(comm, numbers.size());
  n_cells = mpi::sum<std::uint64_t>(comm, cell_sources.size());
  topology_length = mpi::sum<std::uint64_t>(comm, topology.size());
  if (n_points > INT32_MAX || topology_length > UINT32_MAX)
    throw InputError(
        "The grid is too large for 'Field format = xdmf'. Use vtu, or fewer 'Field parts'.");
  points.emplace(comm, n_points, numbers);
  cells.emplace(comm, n_cells, places_of(comm, of_cells));
  topology = mpi::SliceAccess(comm, topology_length, places_of(comm, of_topology))
                 .deliver(std::move(topology));
}
} // namespace emi
