#include "base/hash.h"
#include "base/text.h"
#include "geometry/dish/bath_layer.h"
#include "geometry/dish/layers.h"
#include "geometry/dish/tiling.h"
#include "parameters/plausibility.h"

#include <emi/base/registry.h>

#include <numeric>

namespace emi
{
namespace
{
constexpr std::int64_t myocyte_tag = 1;
constexpr std::int64_t other_tag = 2;

/// The counts along x and y. A third may follow if it is 1, as for the other geometries.
Index3 read_counts(const Parameters &parameters)
{
  const std::string entry = "Cells";
  const std::string doc = "The number of cells along x and y.";
  const bool has_three = split(parameters.text(entry, "20, 20", doc), ',').size() == 3;
  const Index3 counts = parameters.with_axes(has_three ? 3 : 2).counts(entry, {20, 20, 1}, doc);
  if (counts[2] != 1)
    parameters.refuse(entry, "takes the counts along x and y, since a monolayer is one cell high");
  return counts;
}

/// The mesh of a convex polygon: a quadrilateral at each corner, cut into @p n by @p n.
SubdomainMesh mesh_of_polygon(const std::vector<Point> &corners, const unsigned n)
{
  const Point centre = 1. / static_cast<double>(corners.size()) *
                       std::accumulate(corners.begin(), corners.end(), Point());
  TensorGrid square;
  square.extend(0, 1, n);
  square.extend(1, 1, n);
  std::vector<SubdomainMesh> quadrilaterals(corners.size(),
                                            square.mesh([](const Index3 &) { return true; }));
  for (std::size_t k = 0; k < corners.size(); ++k)
  {
    const Point &corner = corners[k];
    const Point before = 0.5 * (corner + corners[(k + corners.size() - 1) % corners.size()]);
    const Point after = 0.5 * (corner + corners[(k + 1) % corners.size()]);
    for (Point &p : quadrilaterals[k].vertices)
      p = (1 - p[0]) * ((1 - p[1]) * corner + p[1] * before) +
          p[0] * ((1 - p[1]) * after + p[1] * centre);
  }
  return united(quadrilaterals);
}

/// One layer of many-sided cells on a floor. The cells come first, and then the pieces of bath.
class Monolayer final : public Geometry
{
public:
  explicit Monolayer(const Parameters &tissue)
      : parameters(tissue.subsection("Monolayer").with_axes(3)),
        cells(read_counts(parameters)),
        tiling(cells[0], cells[1], parameters.random_seed()),
        cell_size(parameters.point("Cell size", {40, 40, 5}, "µm", {1e-6, 1e9},
                                   "The mean length, width and height of a cell. Cells that are "
                                   "longer than wide are aligned along x.")),
        bath_depth(
            parameters.real("Bath depth", 100, "µm", {1e-6, 1e7}, "Of the bath above the cells.")),
        element_size(
            parameters.real("Element size", 10, "µm", {1e-3, 1e9},
                            "About the edges of the elements, which grow upwards in the bath.")),
        other_share(parameters.real(
            "Other cells", 0, "", {0, 1},
            "The share of the cells that are no myocytes. They have the tag 2 and not 1, and are "
            "passive unless a region of 'Membrane' selects them by that tag.")),
        seed(parameters.random_seed())
  {
    if (tissue.in_use() && tissue.dimension() != 3)
      tissue.refuse("Geometry",
                    "needs 'Dimension = 3', since the membrane lies on top of the cells");
    if (const std::string doubt = doubt_about_cell_size(std::max(cell_size[0], cell_size[1]));
        !doubt.empty())
      parameters.warn("Cell size", doubt);
  }

  Outline prepare(MPI_Comm, const bool split_bath) override
  {
    constexpr unsigned cells_per_piece = 2; // Along each axis.
    for (unsigned d = 0; d < 2 && split_bath; ++d)
      bath_pieces[d] = n_intervals(cells[d], cells_per_piece);
    layers.emplace(cell_size[2], bath_depth, element_size);
    // Half an edge of a hexagon, or the way from its middle to the centre, on average.
    cuts = n_intervals(0.45 * std::sqrt(cell_size[0] * cell_size[1]), element_size);
    Outline outline;
    outline.n_subdomains = static_cast<double>(n_cells()) + 1. * bath_pieces[0] * bath_pieces[1];
    outline.n_vertices = static_cast<double>(n_cells()) *
                         (n_vertices_in(layers->of_cells) + n_vertices_in(layers->of_bath));
    outline.builds_on_demand = true;
    if (other_share > 0)
      outline.replacement = {other_tag, myocyte_tag};
    return outline;
  }

  Site site(const std::int64_t id) const override
  {
    const auto [first, end] = cells_under(id);
    const Point middle(cell_size[0] * (first[0] + end[0]) / 2,
                       cell_size[1] * (first[1] + end[1]) / 2);
    if (id >= n_cells())
      return {middle + Point(0, 0, 1.5 * cell_size[2]),
              n_vertices_in(layers->of_bath) * (end[0] - first[0]) * (end[1] - first[1]), bath, 0};
    return {middle + Point(0, 0, cell_size[2] / 2), n_vertices_in(layers->of_cells), id,
            is_other(id) ? other_tag : myocyte_tag};
  }

  std::vector<SubdomainMesh> build(MPI_Comm, const std::vector<std::int64_t> &ids) override
  {
    std::vector<SubdomainMesh> meshes;
    for (const std::int64_t id : ids)
    {
      const Site own = site(id);
      const auto [first, end] = cells_under(id);
      std::vector<SubdomainMesh> polygons;
      for (unsigned j = first[1]; j < end[1]; ++j)
        for (unsigned i = first[0]; i < end[0]; ++i)
          polygons.push_back(mesh_of_polygon(tiling.polygon(i, j), cuts));
      SubdomainMesh flat = polygons.size() == 1 ? polygons[0] : united(polygons);
      for (Point &vertex : flat.vertices)
        vertex = {cell_size[0] * vertex[0], cell_size[1] * vertex[1]};
      SubdomainMesh &mesh = meshes.emplace_back(
          extruded(flat, own.cell == bath ? layers->of_bath : layers->of_cells));
      mesh.id = id;
      mesh.cell = own.cell;
      mesh.tags = {own.tag};
    }
    return meshes;
  }

private:
  std::int64_t n_cells() const { return std::int64_t{cells[0]} * cells[1]; }

  /// Over one cell, roughly.
  double n_vertices_in(const std::vector<double> &heights) const
  {
    return (6. * cuts * (cuts + 1) + 1) * static_cast<double>(heights.size());
  }

  /// The first cell of a subdomain, and the end of them, along x and y.
  std::pair<Index3, Index3> cells_under(const std::int64_t id) const
  {
    const Index3 &counts = id < n_cells() ? cells : bath_pieces;
    const Index3 place = position_in(counts, id < n_cells() ? id : id - n_cells());
    const auto cut = [&](const std::uint64_t shift) -> Index3
    {
      return {static_cast<unsigned>((place[0] + shift) * cells[0] / counts[0]),
              static_cast<unsigned>((place[1] + shift) * cells[1] / counts[1]), 0};
    };
    return {cut(0), cut(1)};
  }

  /// Each cell draws a lot, and the lowest are the other cells. So a larger share keeps those.
  bool is_other(const std::int64_t cell) const
  {
    const auto lot_of = [&](const std::int64_t number) { return mix(mix(2, seed), number); };
    const std::int64_t n_others = std::llround(other_share * static_cast<double>(n_cells()));
    if (n_others == 0)
      return false;
    // Not in prepare(), after which a tissue that is too large is refused.
    if (!highest_lot)
    {
      std::vector<std::uint64_t> lots(n_cells());
      for (std::int64_t number = 0; number < n_cells(); ++number)
        lots[number] = lot_of(number);
      std::nth_element(lots.begin(), lots.begin() + n_others - 1, lots.end());
      highest_lot = lots[n_others - 1];
    }
    return lot_of(cell) <= *highest_lot;
  }

  Parameters parameters;
  Index3 cells;
  Tiling tiling;
  Point cell_size;
  double bath_depth;
  double element_size;
  double other_share;
  std::uint64_t seed;

  Index3 bath_pieces{1, 1, 1};
  std::optional<Layers> layers;
  unsigned cuts = 1; ///< The elements along half an edge of a cell.
  mutable std::optional<std::uint64_t> highest_lot;
};

const bool has_monolayer = Registry<Geometry>::add<Monolayer>("monolayer");
} // namespace
} // namespace emi
