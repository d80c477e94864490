#include "geometry/dish/image_dish.h"

namespace emi
{
ImageDish::ImageDish(const Parameters &tissue, const Parameters &image)
    : thickness(BathLayer::read_thickness(tissue)),
      height(
          image.real("Height", 0, "µm", {0, 1e6},
                     "With 'Dimension = 3': a 2D image is raised to this height, as a monolayer on "
                     "an insulating floor under a bath. With 0 it is not.")),
      depth(image.unused(!raises()).real(
          "Bath depth", thickness > 0 ? thickness : 100, "µm", {1e-6, 1e7},
          "Of that bath. With a 'Tissue/Bath layer', the default is that."))
{
  if (raises() && image.dimension() != 3)
    image.refuse("Height", "needs 'Dimension = 3'");
}

void ImageDish::prepare(const TensorGrid &image)
{
  TensorGrid grid = image;
  if (raises())
  {
    // The potential hardly varies over the height of a flat cell, however fine the pixels are.
    constexpr double most_layers = 2;
    const double pixel =
        std::max(grid.lines[0][1] - grid.lines[0][0], grid.lines[1][1] - grid.lines[1][0]);
    grid.lines[2] = layers.emplace(height, depth, std::max(pixel, height / most_layers)).all();
  }
  around = BathLayer(grid, image.lines[2].size() > 1 ? 3 : 2, thickness);
}

SubdomainMesh ImageDish::bath_above(SubdomainMesh cell) const
{
  cell.area_weights.clear();
  return extruded(cell, layers->of_bath);
}
} // namespace emi
