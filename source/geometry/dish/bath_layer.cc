#include "geometry/dish/bath_layer.h"

#include "geometry/dish/layers.h"

namespace emi
{
double BathLayer::read_thickness(const Parameters &tissue)
{
  return tissue.real(
      "Bath layer", 0, "µm", {0, 1e7},
      "For a random tissue or an image: a bath of this thickness is added around it, "
      "with elements that grow outwards.");
}

BathLayer::BathLayer(const TensorGrid &inner, const unsigned n_axes, const double thickness)
{
  if (thickness == 0)
    return;
  // A piece then has about as many nodes as a cell.
  const unsigned piece_width = inner.lines[2].size() > 1 ? 12 : 48;
  for (unsigned d = 0; d < 3; ++d)
  {
    const std::vector<double> &own = inner.lines[d];
    const unsigned n = own.size() - 1;
    const std::vector<double> offsets =
        d < n_axes ? growing_offsets((own.back() - own.front()) / n, thickness) : std::vector{0.};
    const unsigned n_added = offsets.size() - 1;
    std::vector<double> &lines = grid.lines[d] = own;
    for (unsigned k = 1; k <= n_added; ++k)
    {
      lines.insert(lines.begin(), own.front() - offsets[k]);
      lines.push_back(own.back() + offsets[k]);
    }
    const unsigned n_pieces = n_intervals(n, piece_width);
    for (std::uint64_t k = 0; k <= n_pieces; ++k)
      cuts[d].push_back(n_added + k * n / n_pieces);
    if (d < n_axes)
    {
      cuts[d].insert(cuts[d].begin(), 0);
      cuts[d].push_back(lines.size() - 1);
    }
  }

  const auto is_outer = [&](const unsigned axis, const unsigned k)
  { return axis < n_axes && (k == 0 || k + 2 == cuts[axis].size()); };
  for (unsigned k = 0; k + 1 < cuts[2].size(); ++k)
    for (unsigned j = 0; j + 1 < cuts[1].size(); ++j)
      for (unsigned i = 0; i + 1 < cuts[0].size(); ++i)
        if (is_outer(0, i) || is_outer(1, j) || is_outer(2, k))
          tiles.push_back({i, j, k});
}

TensorGrid BathLayer::grid_of(const std::size_t piece) const
{
  TensorGrid part;
  for (unsigned d = 0; d < 3; ++d)
    part.lines[d].assign(grid.lines[d].begin() + cuts[d][tiles[piece][d]],
                         grid.lines[d].begin() + cuts[d][tiles[piece][d] + 1] + 1);
  return part;
}

double BathLayer::n_vertices() const
{
  double sum = 0;
  for (std::size_t piece = 0; piece < size(); ++piece)
    sum += site(piece).n_vertices;
  return sum;
}

Site BathLayer::site(const std::size_t piece) const
{
  const TensorGrid part = grid_of(piece);
  Site found;
  for (unsigned d = 0; d < 3; ++d)
  {
    found.centre[d] = (part.lines[d].front() + part.lines[d].back()) / 2;
    found.n_vertices *= static_cast<double>(part.lines[d].size());
  }
  return found;
}

SubdomainMesh BathLayer::mesh(const std::size_t piece) const
{
  return grid_of(piece).mesh([](const Index3 &) { return true; });
}

SubdomainMesh united(const std::vector<SubdomainMesh> &pieces)
{
  SubdomainMesh whole;
  merge_meshes(whole, pieces, 1e-7);
  whole.tags.clear();
  for (const SubdomainMesh &piece : pieces)
    for (std::size_t e = 0; e < piece.corners.size() / piece.corners_per_element; ++e)
      whole.tags.push_back(piece.tags[piece.tags.size() > 1 ? e : 0]);
  if (std::equal(whole.tags.begin() + 1, whole.tags.end(), whole.tags.begin()))
    whole.tags.resize(1);
  return whole;
}
} // namespace emi
