#include "geometry/tensor_grid.h"

#include <emi/base/registry.h>

namespace emi
{
namespace
{
/**
 * Boxes with a margin of bath on every side, joined by necks through the margins. Subdomain 2i is
 * cell i and 2i + 1 the bath around it; without a split, the whole bath follows the cells.
 */
class EmbeddedLattice final : public Geometry
{
public:
  explicit EmbeddedLattice(const Parameters &tissue)
      : parameters(tissue.subsection("Embedded lattice")),
        lattice(parameters),
        margin(parameters.real("Margin", 5, "µm", {1e-6, 1e9}, "The bath on each side of a cell.")),
        neck(parameters.real("Neck width", 10, "µm", Range::at_least(0),
                             "The width of the square necks. With 0 the cells do not touch."))
  {
  }

  Outline prepare(MPI_Comm, const bool split_bath) override
  {
    is_split = split_bath;
    unit_vertices = 1;
    for (unsigned d = 0; d < lattice.dimension; ++d)
    {
      if (neck > lattice.size[d])
        parameters.refuse("Neck width", "is wider than a cell");
      divide_axis(d);
      unit_vertices *= 1. + 2. * in_margin[d] + 2. * beside_neck[d] + in_middle[d];
    }
    Outline outline;
    outline.n_subdomains = is_split ? 2 * lattice.count() : lattice.count() + 1;
    outline.n_vertices = lattice.count() * unit_vertices;
    outline.period = {pitch(0), pitch(1), pitch(2)};
    outline.builds_on_demand = true;
    return outline;
  }

  Site site(const std::int64_t id) const override
  {
    Site site;
    const double bath_vertices = unit_vertices - lattice.vertices_per_cell() / 3;
    if (is_whole_bath(id))
    {
      site.n_vertices = lattice.count() * bath_vertices;
      return site;
    }
    site.cell = is_split && id % 2 == 1 ? bath : unit_of(id);
    site.tag = site.cell == bath ? 0 : 1;
    site.n_vertices = site.cell == bath ? bath_vertices : lattice.vertices_per_cell();
    const Index3 unit = position_in(lattice.cells, unit_of(id));
    for (unsigned d = 0; d < lattice.dimension; ++d)
      site.centre[d] = (unit[d] + 0.5) * pitch(d);
    return site;
  }

  std::vector<SubdomainMesh> build(MPI_Comm, const std::vector<std::int64_t> &ids) override
  {
    const TensorGrid grid = unit_grid();
    SubdomainMesh cell = grid.mesh([&](const Index3 &box) { return is_in_cell(box); });
    cell.tags = {1};
    const SubdomainMesh around = grid.mesh([&](const Index3 &box) { return !is_in_cell(box); });

    std::vector<SubdomainMesh> meshes;
    for (const std::int64_t id : ids)
    {
      const std::int64_t number = site(id).cell;
      meshes.push_back(is_whole_bath(id) ? whole_bath(around)
                                         : moved(number == bath ? around : cell, unit_of(id)));
      meshes.back().id = id;
      meshes.back().cell = number;
    }
    return meshes;
  }

private:
  bool is_whole_bath(const std::int64_t id) const
  {
    return !is_split && static_cast<double>(id) == lattice.count();
  }
  std::int64_t unit_of(const std::int64_t id) const { return is_split ? id / 2 : id; }
  double pitch(const unsigned d) const { return lattice.size[d] + 2 * margin; }

  /// Grid lines run along the necks' edges, so elements differ in size where those fall between.
  void divide_axis(const unsigned d)
  {
    const unsigned n = lattice.elements[d];
    in_margin[d] = n_intervals(margin, lattice.element_size(d));
    beside_neck[d] = 0;
    if (neck > 0 && neck < lattice.size[d])
    {
      if (n < 3)
        parameters.refuse("Elements per cell", "must be at least 3, to leave room for the necks");
      beside_neck[d] =
          std::min(n_intervals((lattice.size[d] - neck) / 2, lattice.element_size(d)), (n - 1) / 2);
    }
    in_middle[d] = n - 2 * beside_neck[d];
  }

  TensorGrid unit_grid() const
  {
    TensorGrid grid;
    for (unsigned d = 0; d < lattice.dimension; ++d)
    {
      const double side = beside_neck[d] > 0 ? (lattice.size[d] - neck) / 2 : 0;
      grid.extend(d, margin, in_margin[d]);
      grid.extend(d, side, beside_neck[d]);
      grid.extend(d, lattice.size[d] - 2 * side, in_middle[d]);
      grid.extend(d, side, beside_neck[d]);
      grid.extend(d, margin, in_margin[d]);
    }
    return grid;
  }

  bool is_in_cell(const Index3 &box) const
  {
    unsigned n_margin = 0;
    unsigned n_middle = 0;
    for (unsigned d = 0; d < lattice.dimension; ++d)
    {
      const unsigned from_edge =
          std::min(box[d], 2 * in_margin[d] + lattice.elements[d] - 1 - box[d]);
      n_margin += from_edge < in_margin[d] ? 1 : 0;
      n_middle += from_edge >= in_margin[d] + beside_neck[d] ? 1 : 0;
    }
    return n_margin == 0 || (neck > 0 && n_margin == 1 && n_middle == lattice.dimension - 1);
  }

  SubdomainMesh moved(SubdomainMesh mesh, const std::int64_t unit) const
  {
    const Index3 position = position_in(lattice.cells, unit);
    for (Point &vertex : mesh.vertices)
      for (unsigned d = 0; d < lattice.dimension; ++d)
        vertex[d] += position[d] * pitch(d);
    return mesh;
  }

  SubdomainMesh whole_bath(const SubdomainMesh &around) const
  {
    std::vector<SubdomainMesh> pieces;
    for (std::int64_t unit = 0; static_cast<double>(unit) < lattice.count(); ++unit)
      pieces.push_back(moved(around, unit));
    SubdomainMesh whole;
    merge_meshes(whole, pieces, 1e-6 * std::min(margin, lattice.element_size(0)));
    return whole;
  }

  Parameters parameters;
  LatticeCells lattice;
  double margin;
  double neck;
  bool is_split = true;
  double unit_vertices = 0;

  // The numbers of elements along each axis.
  Index3 in_margin{};
  Index3 beside_neck{};
  Index3 in_middle{};
};

const bool has_embedded_lattice = Registry<Geometry>::add<EmbeddedLattice>("embedded lattice");
} // namespace
} // namespace emi
