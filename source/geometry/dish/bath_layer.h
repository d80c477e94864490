#pragma once

#include "geometry/tensor_grid.h"

namespace emi
{
/// `Tissue/Bath layer`: the pieces of a bath around a grid of boxes, whose elements grow outwards.
class BathLayer
{
public:
  /// The entry, in µm.
  static double read_thickness(const Parameters &tissue);

  /// No piece.
  BathLayer() = default;

  /// It lies on both sides of the first @p n_axes of the grid, and its elements match those there.
  BathLayer(const TensorGrid &inner, unsigned n_axes, double thickness);

  std::size_t size() const { return tiles.size(); }
  double n_vertices() const;

  Site site(std::size_t piece) const;
  SubdomainMesh mesh(std::size_t piece) const;

private:
  TensorGrid grid_of(std::size_t piece) const;

  TensorGrid grid;                           ///< With the layer.
  std::array<std::vector<unsigned>, 3> cuts; ///< The lines at which the pieces meet.
  std::vector<Index3> tiles;
};

/// Makes @p pieces of bath one mesh, which keeps the tags of their elements.
SubdomainMesh united(const std::vector<SubdomainMesh> &pieces);
} // namespace emi
