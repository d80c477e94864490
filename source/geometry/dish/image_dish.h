#pragma once

#include "geometry/dish/bath_layer.h"
#include "geometry/dish/layers.h"

namespace emi
{
/// What is added to the meshes of a label image: a height for a flat one, and a bath around it.
class ImageDish
{
public:
  /// Reads `Height` and `Bath depth` of the @p image's subsection, and the tissue's `Bath layer`.
  ImageDish(const Parameters &tissue, const Parameters &image);

  bool raises() const { return height > 0; }
  bool adds_bath() const { return raises() || thickness > 0; }

  /// Takes the grid of the whole image.
  void prepare(const TensorGrid &image);

  /// The elements that stand on each of the image's.
  double n_layers() const { return layers ? static_cast<double>(layers->all().size() - 1) : 1; }

  // From the meshes of the image.
  SubdomainMesh cell(SubdomainMesh mesh) const
  {
    return layers ? extruded(mesh, layers->of_cells) : std::move(mesh);
  }
  SubdomainMesh bath_between(SubdomainMesh mesh) const
  {
    return layers ? extruded(mesh, layers->all()) : std::move(mesh);
  }
  SubdomainMesh bath_above(SubdomainMesh cell) const;

  BathLayer around;

private:
  double thickness;
  double height;
  double depth;
  std::optional<Layers> layers;
};
} // namespace emi
