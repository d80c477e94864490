#pragma once

#include <emi/discretization/subdomain.h>

#include <functional>

namespace emi
{
/// A grid of equal boxes over the cells of all ranks, numbered fastest along x.
struct VoxelGrid
{
  std::size_t n_voxels() const { return std::size_t{size[0]} * size[1] * size[2]; }
  double edge(const unsigned d) const { return (box.upper[d] - box.lower[d]) / size[d]; }
  std::size_t voxel_at(const Point &p) const;

  Box box;
  std::array<unsigned, 3> size{1, 1, 1};
};

/// One more than a segment's number, or zero outside the cells.
using Voxels = std::vector<std::uint16_t>;

/// Fills cells row by row, between the places where a row along x enters and leaves them.
class VoxelPainter
{
public:
  /// Gives the segment at a position.
  using Paint = std::function<unsigned(const Point &)>;

  VoxelPainter(const VoxelGrid &grid, const unsigned dimension)
      : voxels(grid.n_voxels(), 0), grid(grid), dimension(dimension)
  {
  }

  void fill(const Subdomain &cell, const Paint &segment_at);
  void fill(const Box &box, const Paint &segment_at);

  Voxels voxels;

private:
  double coordinate(unsigned d, std::size_t index) const;

  /// The first index along an axis whose coordinate is at least @p x.
  unsigned first_from(unsigned d, double x) const;

  Point start_of(std::size_t row) const;
  void for_each_row(const Box &box, const std::function<void(std::size_t)> &visit) const;
  void fill_row(std::size_t row, double from, double to, const Paint &segment_at);

  const VoxelGrid &grid;
  unsigned dimension;
};
} // namespace emi
