#include "geometry/tensor_grid.h"

#include "base/assertions.h"
#include "parameters/plausibility.h"

#include <climits>
#include <map>

namespace emi
{
void TensorGrid::extend(const unsigned axis, const double length, const unsigned n)
{
  AssertIndexRange(axis, lines.size());
  const double start = lines[axis].back();
  for (unsigned i = 1; i <= n; ++i)
    lines[axis].push_back(start + length * i / n);
}

SubdomainMesh TensorGrid::mesh(const std::function<bool(const Index3 &)> &keep) const
{
  const std::size_t nx = lines[0].size();
  const std::size_t ny = lines[1].size();
  const std::size_t nz = lines[2].size();
  SubdomainMesh mesh;
  mesh.corners_per_element = nz > 1 ? 8 : 4;
  std::vector<unsigned> number(nx * ny * nz, UINT_MAX);
  for (unsigned k = 0; k < std::max<std::size_t>(nz - 1, 1); ++k)
    for (unsigned j = 0; j + 1 < ny; ++j)
      for (unsigned i = 0; i + 1 < nx; ++i)
        if (keep({i, j, k}))
          for (unsigned c = 0; c < mesh.corners_per_element; ++c)
          {
            mesh.corners.push_back(i + (c & 1) + nx * (j + (c >> 1 & 1) + ny * (k + (c >> 2))));
            number[mesh.corners.back()] = 0;
          }

  for (std::size_t v = 0; v < number.size(); ++v)
    if (number[v] == 0)
    {
      number[v] = mesh.vertices.size();
      mesh.vertices.emplace_back(lines[0][v % nx], lines[1][v / nx % ny], lines[2][v / nx / ny]);
    }
  for (unsigned &corner : mesh.corners)
    corner = number[corner];
  return mesh;
}

SubdomainMesh TensorGrid::mesh_of(const std::vector<Index3> &boxes) const
{
  Assert(!boxes.empty(), ExcMessage("A mesh has an element."));
  // Only the part of the grid around the boxes is searched.
  Index3 first{};
  TensorGrid part;
  for (unsigned d = 0; d < 3 && lines[d].size() > 1; ++d)
  {
    const auto [low, high] = std::minmax_element(
        boxes.begin(), boxes.end(), [d](const Index3 &a, const Index3 &b) { return a[d] < b[d]; });
    first[d] = (*low)[d];
    part.lines[d].assign(lines[d].begin() + first[d], lines[d].begin() + (*high)[d] + 2);
  }
  auto next = boxes.begin();
  return part.mesh(
      [&](const Index3 &box)
      {
        const bool is_next =
            next != boxes.end() &&
            *next == Index3{first[0] + box[0], first[1] + box[1], first[2] + box[2]};
        next += is_next ? 1 : 0;
        return is_next;
      });
}

void merge_meshes(SubdomainMesh &whole, const std::vector<SubdomainMesh> &pieces,
                  const double tolerance)
{
  // Distinct grid lines are much further apart than the tolerance, so this is a strict order.
  const auto before = [tolerance](const Point &a, const Point &b)
  {
    for (unsigned d = 0; d < 3; ++d)
      if (std::abs(a[d] - b[d]) > tolerance)
        return a[d] < b[d];
    return false;
  };
  std::map<Point, unsigned, decltype(before)> number(before);
  for (const SubdomainMesh &piece : pieces)
  {
    whole.corners_per_element = piece.corners_per_element;
    std::vector<unsigned> in_whole;
    for (const Point &vertex : piece.vertices)
    {
      const auto [known, is_new] = number.emplace(vertex, whole.vertices.size());
      if (is_new)
        whole.vertices.push_back(vertex);
      in_whole.push_back(known->second);
    }
    for (const unsigned corner : piece.corners)
      whole.corners.push_back(in_whole[corner]);
  }
}

LatticeCells::LatticeCells(const Parameters &parameters)
    : dimension(parameters.dimension()),
      cells(parameters.counts("Cells", {8, 2, 2}, "The number of cells along each axis.")),
      size(parameters.point("Cell size", {100, 20, 20}, "µm", {1e-6, 1e9}, "The edges of a cell.")),
      elements(parameters.counts("Elements per cell", {20, 4, 4},
                                 "The number of elements along each edge of a cell."))
{
  if (const std::string doubt = doubt_about_cell_size(std::max({size[0], size[1], size[2]}));
      !doubt.empty())
    parameters.warn("Cell size", doubt);
}

double LatticeCells::vertices_per_cell() const
{
  return (elements[0] + 1.) * (elements[1] + 1.) * (dimension == 3 ? elements[2] + 1. : 1.);
}

Index3 position_in(const Index3 &extent, const std::int64_t number)
{
  return {static_cast<unsigned>(number % extent[0]),
          static_cast<unsigned>(number / extent[0] % extent[1]),
          static_cast<unsigned>(number / extent[0] / extent[1])};
}

unsigned n_intervals(const double length, const double step)
{
  return static_cast<unsigned>(std::clamp(std::round(length / step), 1., 1e9));
}
} // namespace emi
