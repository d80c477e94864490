#include "base/indices.h"
#include "geometry/dish/bath_layer.h"
#include "geometry/random/cuboid_edges.h"
#include "geometry/random/fibrosis.h"
#include "parameters/axis_values.h"
#include "parameters/plausibility.h"

#include <emi/base/registry.h>

#include <utility>

namespace emi
{
namespace
{
constexpr std::int64_t myocyte_tag = 1;
constexpr std::int64_t replaced_tag = 2;

Strands::Settings read_strands(const Parameters &parameters)
{
  const unsigned dimension = parameters.dimension();
  const Index3 cells = parameters.counts(
      "Cells", {8, 4, 4}, "The number of cells along each axis. The fibres run along x.");
  const double side_junctions =
      parameters.real("Side junctions", 3. * (dimension - 1), "", {0, 4. * (dimension - 1)},
                      "The junctions at the sides of a cell, on average: at most 4 in 2D, and 8 in "
                      "3D, where the default is 6.");
  const double branching = parameters.real(
      "Branching", 0.75, "", {0, 1},
      "The share of the discs at which a branch from the next strand joins in, if there is room.");
  const bool has_pockets =
      parameters.unused(dimension == 3)
          .flag("Bath pockets", false,
                "In 2D, two links between two strands enclose a pocket of bath. Unless pockets are "
                "allowed, each two strands are linked only once.");
  return {dimension,      cells,     parameters.random_seed(),
          side_junctions, branching, dimension == 2 && !has_pockets};
}

/// A range of cuboids.
struct Cuboids
{
  Index3 first{};
  Index3 end{1, 1, 1};
};

/// Staggered, branching strands of cells. The cells come first, and then the pieces of bath.
class RandomTissue final : public Geometry
{
public:
  explicit RandomTissue(const Parameters &tissue)
      : parameters(tissue.subsection("Random tissue")),
        strands(read_strands(parameters)),
        cell_size(parameters.point("Cell size", {100, 20, 20}, "µm", {1e-6, 1e9},
                                   "The mean length and widths of a cell.")),
        element_size(
            read_axis_lengths(
                parameters, "Element size", "5",
                "About the edges of the elements. The shapes of the cells do not depend on it.")
                .value_or(Point())),
        fraction(parameters.real("Cell fraction", 0.68, "", {0.1, 0.75},
                                 "The share of the volume that the cells fill.")),
        fibrosis(parameters.real(
            "Fibrosis", 0, "", {0, 1},
            "The share of the cells that are replaced. They have the tag 2 and not 1, and are "
            "passive unless a region of 'Membrane' selects them by that tag.")),
        patch_size(parameters.real(
            "Fibrosis patch size", 0, "µm", Range::at_least(0),
            "The size of the patches of replaced cells. With 0, they are scattered.")),
        layer_thickness(BathLayer::read_thickness(tissue))
  {
    if (element_size[0] == 0)
      parameters.refuse("Element size", "must not be empty");
    if (const std::string doubt =
            doubt_about_cell_size(std::max({cell_size[0], cell_size[1], cell_size[2]}));
        !doubt.empty())
      parameters.warn("Cell size", doubt);
  }

  Outline prepare(MPI_Comm, const bool split_bath) override
  {
    edges = cuboid_edges(strands, cell_size, fraction);
    Outline outline;
    outline.n_vertices = n_vertices_in(all_cuboids());
    // A piece of bath holds the gaps around a few strands, over the length of two cells.
    constexpr unsigned cells_per_piece = 2;
    const unsigned gaps_per_piece = dimension() == 3 ? 2 : 1;
    for (unsigned d = 0; d < dimension() && split_bath; ++d)
      bath_pieces[d] = d == 0 ? n_intervals(cells()[0], cells_per_piece)
                              : n_intervals(cells()[d] + 1, gaps_per_piece);
    outline.n_subdomains = 1. * cells()[0] * cells()[1] * cells()[2] +
                           1. * bath_pieces[0] * bath_pieces[1] * bath_pieces[2];
    // A tissue that is too large to list its lines is refused after this.
    if (constexpr double beyond_memory = 1e11;
        layer_thickness > 0 && outline.n_vertices < beyond_memory)
      layer = BathLayer(grid_of(all_cuboids()), dimension(), layer_thickness);
    is_bath_whole = !split_bath;
    outline.n_subdomains += is_bath_whole ? 0 : static_cast<double>(layer.size());
    outline.n_vertices += layer.n_vertices();
    outline.builds_on_demand = true;
    if (fibrosis > 0)
      outline.replacement = {replaced_tag, myocyte_tag};
    return outline;
  }

  Site site(const std::int64_t id) const override
  {
    if (id >= first_of_layer())
      return layer.site(id - first_of_layer());
    if (id >= n_cells())
    {
      const Cuboids cuboids = bath_cuboids(id);
      return {centre_of(cuboids), 0.7 * n_vertices_in(cuboids), bath, 0};
    }
    // Not in prepare(), after which a tissue that is too large is refused.
    if (is_replaced.empty())
      is_replaced = choose_replaced(strands, fibrosis, patch_size,
                                    [&](const Index3 &cell) { return centre_of(body_of(cell)); });
    const Cuboids body = body_of(position_in(cells(), id));
    return {centre_of(body), n_vertices_in(body), id, is_replaced[id] ? replaced_tag : myocyte_tag};
  }

  std::vector<SubdomainMesh> build(MPI_Comm, const std::vector<std::int64_t> &ids) override
  {
    std::vector<SubdomainMesh> meshes;
    for (const std::int64_t id : ids)
    {
      const Site own = site(id);
      SubdomainMesh &mesh =
          meshes.emplace_back(own.cell == bath ? bath_mesh(id) : mesh_of(id, reach_of(id)));
      mesh.id = id;
      mesh.cell = own.cell;
      mesh.tags = {own.tag};
    }
    return meshes;
  }

private:
  unsigned dimension() const { return strands.settings.dimension; }
  const Index3 &cells() const { return strands.settings.cells; }
  std::int64_t n_cells() const { return std::int64_t{cells()[0]} * cells()[1] * cells()[2]; }

  std::int64_t first_of_layer() const
  {
    return n_cells() + std::int64_t{bath_pieces[0]} * bath_pieces[1] * bath_pieces[2];
  }

  SubdomainMesh bath_mesh(const std::int64_t id) const
  {
    if (id >= first_of_layer())
      return layer.mesh(id - first_of_layer());
    std::vector<SubdomainMesh> pieces{mesh_of(bath, bath_cuboids(id))};
    for (std::size_t k = 0; is_bath_whole && k < layer.size(); ++k)
      pieces.push_back(layer.mesh(k));
    return pieces.size() == 1 ? std::move(pieces[0]) : united(pieces);
  }

  Cuboids all_cuboids() const
  {
    Cuboids cuboids;
    for (unsigned d = 0; d < dimension(); ++d)
      cuboids.end[d] = edges.lines[d].size() - 1;
    return cuboids;
  }

  /// Without steps and branches.
  Cuboids body_of(const Index3 &cell) const
  {
    Cuboids cuboids;
    cuboids.first[0] = 1 + strands.start(cell);
    cuboids.end[0] = 1 + strands.start({cell[0] + 1, cell[1], cell[2]});
    for (unsigned d = 1; d < dimension(); ++d)
    {
      cuboids.first[d] = Strands::cuboids_per_strand * cell[d] + 1;
      cuboids.end[d] = Strands::cuboids_per_strand * (cell[d] + 1);
    }
    return cuboids;
  }

  /// With them: a step is a span long, and a branch crosses a gap and half a strand.
  Cuboids reach_of(const std::int64_t cell) const
  {
    Cuboids cuboids = body_of(position_in(cells(), cell));
    ++cuboids.end[0];
    for (unsigned d = 1; d < dimension(); ++d)
    {
      cuboids.first[d] -= std::min(cuboids.first[d], 3U);
      cuboids.end[d] = std::min(cuboids.end[d] + 3, all_cuboids().end[d]);
    }
    return cuboids;
  }

  /// The pieces meet in the middle of strands, where there is least bath.
  Cuboids bath_cuboids(const std::int64_t id) const
  {
    const Index3 piece = position_in(bath_pieces, id - n_cells());
    Cuboids cuboids = all_cuboids();
    for (unsigned d = 0; d < dimension(); ++d)
    {
      const auto cut = [&](const std::uint64_t k)
      {
        return d == 0 ? 1 + Strands::spans_per_cell * (k * cells()[0] / bath_pieces[0])
                      : Strands::cuboids_per_strand * (k * (cells()[d] + 1) / bath_pieces[d]) - 2;
      };
      if (piece[d] > 0)
        cuboids.first[d] = cut(piece[d]);
      if (piece[d] + 1 < bath_pieces[d])
        cuboids.end[d] = cut(piece[d] + 1);
    }
    return cuboids;
  }

  Point centre_of(const Cuboids &cuboids) const
  {
    Point centre;
    for (unsigned d = 0; d < dimension(); ++d)
      centre[d] = (edges.lines[d][cuboids.first[d]] + edges.lines[d][cuboids.end[d]]) / 2;
    return centre;
  }

  unsigned n_elements_in(const unsigned axis, const unsigned cuboid) const
  {
    return n_intervals(edges.lines[axis][cuboid + 1] - edges.lines[axis][cuboid],
                       element_size[axis]);
  }

  double n_vertices_in(const Cuboids &cuboids) const
  {
    double product = 1;
    for (unsigned d = 0; d < dimension(); ++d)
    {
      double sum = 1;
      for (unsigned b = cuboids.first[d]; b < cuboids.end[d]; ++b)
        sum += n_elements_in(d, b);
      product *= sum;
    }
    return product;
  }

  TensorGrid grid_of(const Cuboids &cuboids) const
  {
    TensorGrid grid;
    for (unsigned d = 0; d < dimension(); ++d)
    {
      grid.lines[d] = {edges.lines[d][cuboids.first[d]]};
      for (unsigned b = cuboids.first[d]; b < cuboids.end[d]; ++b)
      {
        grid.extend(d, edges.lines[d][b + 1] - edges.lines[d][b], n_elements_in(d, b));
        grid.lines[d].back() = edges.lines[d][b + 1];
      }
    }
    return grid;
  }

  /// The mesh of those of @p cuboids that belong to @p owner.
  SubdomainMesh mesh_of(const std::int64_t owner, const Cuboids &cuboids) const
  {
    const TensorGrid grid = grid_of(cuboids);
    std::array<std::vector<unsigned>, 3> cuboid_of;
    for (unsigned d = 0; d < 3; ++d)
      for (unsigned b = cuboids.first[d]; b < cuboids.end[d]; ++b)
        cuboid_of[d].insert(cuboid_of[d].end(), d < dimension() ? n_elements_in(d, b) : 1, b);
    Index3 last{no_index, 0, 0};
    bool is_kept = false;
    return grid.mesh(
        [&](const Index3 &box)
        {
          const Index3 cuboid{cuboid_of[0][box[0]], cuboid_of[1][box[1]], cuboid_of[2][box[2]]};
          if (std::exchange(last, cuboid) != cuboid)
            is_kept = strands.owner(cuboid) == owner;
          return is_kept;
        });
  }

  Parameters parameters;
  Strands strands;
  Point cell_size;
  Point element_size;
  double fraction;
  double fibrosis;
  double patch_size;
  double layer_thickness;

  TensorGrid edges;
  BathLayer layer; ///< Its pieces come last, unless the bath is whole.
  bool is_bath_whole = false;
  Index3 bath_pieces{1, 1, 1};
  mutable std::vector<bool> is_replaced;
};

const bool has_random_tissue = Registry<Geometry>::add<RandomTissue>("random tissue");
} // namespace
} // namespace emi
