#include "output/report/voxel_painter.h"

#include "discretization/space.h"
#include "geometry/ray.h"

namespace emi
{
namespace
{
/// A little off the voxel's middle, so that no row runs along the edges of a lattice.
constexpr std::array<double, 3> offsets{0.5, 0.4987, 0.5031};
} // namespace

std::size_t VoxelGrid::voxel_at(const Point &p) const
{
  std::size_t voxel = 0;
  for (unsigned d = 3; d-- > 0;)
    voxel = voxel * size[d] +
            (size[d] == 1 ? 0
                          : static_cast<std::size_t>(
                                std::clamp((p[d] - box.lower[d]) / edge(d), 0., size[d] - 1.)));
  return voxel;
}

void VoxelPainter::fill(const Subdomain &cell, const Paint &segment_at)
{
  const Surface &surface = *SubdomainAccess::space(cell).surface;
  std::vector<std::tuple<std::size_t, double, bool>> crossings;
  for (unsigned f = 0; f < surface.n_faces(); ++f)
  {
    const Face face = surface.face(f, SubdomainAccess::shift(cell));
    for_each_row(face.box(),
                 [&](const std::size_t row)
                 {
                   if (const auto x = Ray{start_of(row), {1, 0, 0}}.meets(face.corners,
                                                                          face.element->n_corners))
                     crossings.emplace_back(row, *x, face.normal[0] < 0);
                 });
  }
  std::sort(crossings.begin(), crossings.end());
  for (std::size_t k = 1; k < crossings.size(); ++k)
    if (const auto &[row, x, enters] = crossings[k - 1]; enters && std::get<0>(crossings[k]) == row)
      fill_row(row, x, std::get<1>(crossings[k]), segment_at);
}

void VoxelPainter::fill(const Box &box, const Paint &segment_at)
{
  for_each_row(box, [&](const std::size_t row)
               { fill_row(row, box.lower[0], box.upper[0], segment_at); });
}

double VoxelPainter::coordinate(const unsigned d, const std::size_t index) const
{
  return grid.box.lower[d] + (static_cast<double>(index) + offsets[d]) * grid.edge(d);
}

unsigned VoxelPainter::first_from(const unsigned d, const double x) const
{
  return static_cast<unsigned>(std::clamp(
      std::ceil((x - grid.box.lower[d]) / grid.edge(d) - offsets[d]), 0., 1. * grid.size[d]));
}

Point VoxelPainter::start_of(const std::size_t row) const
{
  return {0, coordinate(1, row % grid.size[1]), coordinate(2, row / grid.size[1])};
}

void VoxelPainter::for_each_row(const Box &box, const std::function<void(std::size_t)> &visit) const
{
  const unsigned end = dimension == 2 ? 1 : first_from(2, box.upper[2]);
  for (std::size_t k = dimension == 2 ? 0 : first_from(2, box.lower[2]); k < end; ++k)
    for (unsigned j = first_from(1, box.lower[1]); j < first_from(1, box.upper[1]); ++j)
      visit(j + grid.size[1] * k);
}

void VoxelPainter::fill_row(const std::size_t row, const double from, const double to,
                            const Paint &segment_at)
{
  Point p = start_of(row);
  for (unsigned i = first_from(0, from), end = first_from(0, to); i < end; ++i)
  {
    p[0] = coordinate(0, i);
    voxels[i + grid.size[0] * row] = static_cast<std::uint16_t>(segment_at(p) + 1);
  }
}
} // namespace emi
