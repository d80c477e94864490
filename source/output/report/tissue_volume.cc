#include "output/report/tissue_volume.h"

#include "base/base64.h"
#include "base/boxes.h"
#include "base/mpi.h"

namespace emi
{
namespace
{
Box box_around_cells(const RunView &run)
{
  Box box;
  for (const CellOutline &cell : run.cells())
    box.include(cell.body);
  return union_of_ranks(run.communicator(), box);
}

/// The finest grid of at most @p most voxels whose edges lie within the given bounds.
VoxelGrid fit_grid(const Box &box, const unsigned dimension, const double most,
                   const Point &shortest, const Point &longest)
{
  VoxelGrid grid{box};
  for (double edge = 1e-4 * box.diameter();; edge *= 1.03)
  {
    for (unsigned d = 0; d < dimension; ++d)
      grid.size[d] = static_cast<unsigned>(std::ceil(
          (box.upper[d] - box.lower[d]) / std::min(std::max(edge, shortest[d]), longest[d])));
    if (static_cast<double>(grid.n_voxels()) <= most)
      return grid;
  }
}

/**
 * Two numbers of 16 bits for each run, low byte first: its length, and its value. The two highest
 * values stand for a copy of the row before, and of the slice before.
 */
std::string run_lengths(const VoxelGrid &grid, const Voxels &voxels)
{
  const std::size_t row = grid.size[0];
  std::string runs;
  for (std::size_t first = 0; first < voxels.size();)
  {
    const std::size_t most = std::min<std::size_t>(UINT16_MAX, voxels.size() - first);
    std::size_t length = 1;
    while (length < most && voxels[first + length] == voxels[first])
      ++length;
    unsigned value = voxels[first];
    for (const auto &[back, code] :
         {std::pair(row, UINT16_MAX), {row * grid.size[1], UINT16_MAX - 1}})
    {
      std::size_t n = 0;
      while (back <= first && n < most && voxels[first + n] == voxels[first + n - back])
        ++n;
      value = n > length ? code : value;
      length = std::max(length, n);
    }
    runs += {static_cast<char>(length & 255), static_cast<char>(length >> 8),
             static_cast<char>(value & 255), static_cast<char>(value >> 8)};
    first += length;
  }
  return runs;
}

/// Joins the voxels of all ranks. The runs are those of rank 0, and empty elsewhere.
Json describe(const RunView &run, const VoxelGrid &grid, Voxels voxels)
{
  mpi::reduce(run.communicator(), MPI_MAX, voxels.data(), voxels.size());
  const auto axes = [&](const Point &p)
  { return std::vector<double>(p.begin(), p.begin() + run.dimension()); };
  return {
      {"size", grid.size},
      {"lower", axes(grid.box.lower)},
      {"extent", axes(grid.box.upper - grid.box.lower)},
      {"runs", mpi::rank(run.communicator()) == 0 ? encode_base64(run_lengths(grid, voxels)) : ""}};
}
} // namespace

VoxelGrid bins_over(const RunView &run, const unsigned most)
{
  MPI_Comm comm = run.communicator();
  Point sum;
  for (const CellOutline &cell : run.cells())
    sum = sum + (cell.body.upper - cell.body.lower);
  mpi::reduce(comm, MPI_SUM, sum.data(), sum.size());
  const double n_cells = mpi::sum(comm, static_cast<double>(run.cells().size()));
  return fit_grid(box_around_cells(run), run.dimension(), most, 1.6 / n_cells * sum,
                  {Box::far, Box::far, Box::far});
}

Json voxels_of_cells(const RunView &run, const Drawing::SegmentAt &segment_at)
{
  constexpr std::size_t most_letters = 900000;
  const Box box = box_around_cells(run);
  const Point extent = box.upper - box.lower;
  const bool is_flat = run.dimension() == 2;
  // No picture has more than 1500 pixels across. A long strand must still show its width.
  const double pixel = *std::max_element(extent.begin(), extent.end()) / 1500;
  for (double most = is_flat ? 1e6 : 4e6, across = is_flat ? 90 : 24;; most /= 2, across /= 1.2)
  {
    const VoxelGrid grid =
        fit_grid(box, run.dimension(), most, {pixel, pixel, pixel}, 1 / across * extent);
    VoxelPainter painter(grid, run.dimension());
    Drawing::of(run)->paint_cells(painter, segment_at);
    Json volume = describe(run, grid, std::move(painter.voxels));
    if (!mpi::any(run.communicator(),
                  volume["runs"].get_ref<const std::string &>().size() > most_letters))
      return volume;
  }
}

Json voxels_of_bins(const RunView &run, const VoxelGrid &bins)
{
  Voxels voxels(bins.n_voxels(), 0);
  for (const CellOutline &cell : run.cells())
  {
    const std::size_t bin = bins.voxel_at(cell.centre);
    voxels[bin] = static_cast<std::uint16_t>(bin + 1);
  }
  return describe(run, bins, std::move(voxels));
}
} // namespace emi
