#include "resolution/tissue_anatomy.h"

#include "base/indices.h"

namespace emi
{
std::array<std::vector<double>, 3>
coordinates_of_unknowns(const TissueAnatomy &tissue, const bool of_cells, const IndexLayout &layout)
{
  std::vector<GlobalIndex> indices;
  std::vector<Point> places;
  tissue.visit_unknowns(of_cells,
                        [&](const GlobalIndex index, const Point &position)
                        {
                          indices.push_back(index);
                          places.push_back(position);
                        });
  const std::vector<unsigned> positions = layout.positions(indices);
  std::array<std::vector<double>, 3> coordinates;
  for (unsigned d = 0; d < 3; ++d)
  {
    coordinates[d].assign(layout.size(), Box::far);
    for (std::size_t k = 0; k < places.size(); ++k)
      if (positions[k] != no_index)
        coordinates[d][positions[k]] = places[k][d];
    layout.min_copies(coordinates[d].data());
  }
  return coordinates;
}
} // namespace emi
