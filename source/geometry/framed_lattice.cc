#include "geometry/tensor_grid.h"

#include <emi/base/registry.h>

namespace emi
{
namespace
{
/**
 * Cells that touch along whole sides, inside a frame of bath. Cells and pieces of the frame are
 * the boxes of one coarse grid.
 */
class FramedLattice final : public Geometry
{
public:
  explicit FramedLattice(const Parameters &tissue)
      : parameters(tissue.subsection("Framed lattice")),
        lattice(parameters),
        frame(parameters.real("Frame width", 20, "µm", {1e-6, 1e9},
                              "The width of the bath around the cells.")),
        bath_step(parameters.real("Bath element size", 0, "µm", Range::at_least(0),
                                  "The size of the bath's elements. With 0 they match the cells'."))
  {
  }

  Outline prepare(MPI_Comm, const bool split_bath) override
  {
    is_split = split_bath;
    double boxes = 1;
    double bath_vertices = 1;
    double hole = 1;
    for (unsigned d = 0; d < lattice.dimension; ++d)
    {
      layers[d] = n_intervals(frame, lattice.size[d]);
      extent[d] = lattice.cells[d] + 2 * layers[d];
      boxes *= extent[d];
      const double inside = 1. * lattice.cells[d] * bath_elements(d, lattice.size[d]);
      hole *= inside - 1;
      bath_vertices *= inside + 1 + 2. * layers[d] * bath_elements(d, frame / layers[d]);
    }
    Outline outline;
    outline.n_subdomains = is_split ? boxes : lattice.count() + 1;
    n_bath_vertices = bath_vertices - hole;
    outline.n_vertices = lattice.count() * lattice.vertices_per_cell() + n_bath_vertices;
    outline.period = lattice.size;
    outline.builds_on_demand = true;
    return outline;
  }

  Site site(const std::int64_t id) const override
  {
    Site site;
    if (is_whole_bath(id))
    {
      site.n_vertices = n_bath_vertices;
      return site;
    }
    const Index3 box = box_of(id);
    site.cell = cell_in(box);
    site.tag = site.cell == bath ? 0 : 1;
    for (unsigned d = 0; d < lattice.dimension; ++d)
    {
      site.centre[d] = start(d, box[d]) + width(d, box[d]) / 2;
      site.n_vertices *= elements(d, box) + 1.;
    }
    return site;
  }

  std::vector<SubdomainMesh> build(MPI_Comm, const std::vector<std::int64_t> &ids) override
  {
    std::vector<SubdomainMesh> meshes;
    for (const std::int64_t id : ids)
    {
      meshes.push_back(is_whole_bath(id) ? whole_bath() : mesh_of(box_of(id)));
      meshes.back().id = id;
    }
    return meshes;
  }

private:
  bool is_whole_bath(const std::int64_t id) const
  {
    return !is_split && static_cast<double>(id) == lattice.count();
  }

  Index3 box_of(const std::int64_t id) const
  {
    if (is_split)
      return position_in(extent, id);
    const Index3 cell = position_in(lattice.cells, id);
    return {cell[0] + layers[0], cell[1] + layers[1], cell[2] + layers[2]};
  }

  bool in_frame(const unsigned d, const unsigned i) const
  {
    return i < layers[d] || i >= layers[d] + lattice.cells[d];
  }

  std::int64_t cell_in(const Index3 &box) const
  {
    std::int64_t cell = 0;
    for (unsigned d = 3; d-- > 0;)
    {
      if (in_frame(d, box[d]))
        return bath;
      cell = cell * lattice.cells[d] + box[d] - layers[d];
    }
    return cell;
  }

  double width(const unsigned d, const unsigned i) const
  {
    return in_frame(d, i) ? frame / layers[d] : lattice.size[d];
  }

  double start(const unsigned d, const unsigned i) const
  {
    const unsigned cells_before = std::min(i - std::min(i, layers[d]), lattice.cells[d]);
    return cells_before * lattice.size[d] + (i - cells_before) * frame / layers[d];
  }

  unsigned bath_elements(const unsigned d, const double length) const
  {
    return n_intervals(length, bath_step > 0 ? bath_step : lattice.element_size(d));
  }

  unsigned elements(const unsigned d, const Index3 &box) const
  {
    return cell_in(box) == bath ? bath_elements(d, width(d, box[d])) : lattice.elements[d];
  }

  SubdomainMesh mesh_of(const Index3 &box) const
  {
    TensorGrid grid;
    for (unsigned d = 0; d < lattice.dimension; ++d)
    {
      grid.lines[d] = {start(d, box[d])};
      grid.extend(d, width(d, box[d]), elements(d, box));
    }
    SubdomainMesh mesh = grid.mesh([](const Index3 &) { return true; });
    mesh.cell = cell_in(box);
    mesh.tags = {mesh.cell == bath ? 0 : 1};
    return mesh;
  }

  SubdomainMesh whole_bath() const
  {
    std::vector<SubdomainMesh> pieces;
    for (std::int64_t i = 0; i < std::int64_t{extent[0]} * extent[1] * extent[2]; ++i)
      if (const Index3 box = position_in(extent, i); cell_in(box) == bath)
        pieces.push_back(mesh_of(box));
    SubdomainMesh whole;
    merge_meshes(whole, pieces, 1e-6 * std::min(frame, lattice.element_size(0)));
    return whole;
  }

  Parameters parameters;
  LatticeCells lattice;
  double frame;
  double bath_step;
  bool is_split = true;
  Index3 layers{0, 0, 0}; ///< Of boxes in the frame, on each side.
  Index3 extent{1, 1, 1};
  double n_bath_vertices = 0;
};

const bool has_framed_lattice = Registry<Geometry>::add<FramedLattice>("framed lattice");
} // namespace
} // namespace emi
