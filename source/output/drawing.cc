#include "output/drawing.h"

#include "discretization/coupling.h"
#include "discretization/space.h"
#include "output/fields/cell_grid.h"

namespace emi
{
namespace
{
/// The membranes as a grid whose points are the membrane nodes.
VtuWriter membrane_grid(const Tissue &tissue)
{
  VtuWriter grid;
  for (const Place &place : coupling_of(tissue).membrane.places)
    grid.add_point(place.position);
  std::vector<std::int32_t> cells;
  std::vector<unsigned> point_of;
  for (const Contact &contact : coupling_of(tissue).contacts)
  {
    if (!contact.is_membrane())
      continue;
    const Surface &surface =
        *SubdomainAccess::space(tissue.subdomains()[contact.subdomain]).surface;
    point_of.resize(std::max(point_of.size(), surface.points.size()));
    for (std::size_t s = 0; s < contact.plus_nodes.size(); ++s)
      if (contact.plus_nodes[s] != no_index)
        point_of[contact.plus_nodes[s]] = contact.membrane_nodes[s];
    for (const unsigned face : contact.faces)
    {
      std::array<unsigned, 4> corners{};
      for (unsigned c = 0; c < surface.element().n_corners; ++c)
        corners[c] = point_of[surface.nodes_of(face)[c]];
      grid.add_face(corners.data(), surface.element().n_corners, 0);
    }
    cells.resize(grid.n_cells(), static_cast<std::int32_t>(contact.plus_cell));
  }
  grid.cell_labels.emplace_back("cell", std::move(cells));
  return grid;
}

class AsMeshes final : public Drawing
{
public:
  explicit AsMeshes(const RunView &run) : run(run) {}

  std::unique_ptr<FieldGrid> field_grid(const FieldGrid::Parts &parts) const override
  {
    return mesh_grid(run, parts);
  }

  VtuWriter map_grid(VtuWriter::Deferred at_nodes, VtuWriter::Deferred) const override
  {
    VtuWriter grid = membrane_grid(run.tissue());
    grid.deferred_point_data = std::move(at_nodes);
    return grid;
  }

  unsigned most_segments() const override { return 10; }

  void paint_cells(VoxelPainter &painter, const SegmentAt &segment_at) const override
  {
    std::size_t c = 0;
    for (const Subdomain &cell : run.tissue().subdomains())
      if (cell.cell() != bath)
      {
        painter.fill(cell, [&](const Point &p) { return segment_at(c, cell.place(p).along); });
        ++c;
      }
  }

private:
  const RunView &run;
};

class AsBoxes final : public Drawing
{
public:
  explicit AsBoxes(const RunView &run) : run(run) {}

  std::unique_ptr<FieldGrid> field_grid(const FieldGrid::Parts &) const override
  {
    return cell_grid(run);
  }

  VtuWriter map_grid(VtuWriter::Deferred, VtuWriter::Deferred at_cells) const override
  {
    VtuWriter grid = boxes_of_cells(run);
    grid.deferred_cell_data = std::move(at_cells);
    return grid;
  }

  unsigned most_segments() const override { return 4; }

  void paint_cells(VoxelPainter &painter, const SegmentAt &segment_at) const override
  {
    for (std::size_t c = 0; c < run.cells().size(); ++c)
    {
      const Box &body = run.cells()[c].body;
      const Point edges = body.upper - body.lower;
      const auto axis = std::max_element(edges.begin(), edges.end()) - edges.begin();
      painter.fill(body,
                   [&](const Point &p) {
                     return segment_at(c, std::max((p[axis] - body.lower[axis]) / edges[axis], 0.));
                   });
    }
  }

private:
  const RunView &run;
};
} // namespace

std::unique_ptr<Drawing> Drawing::of(const RunView &run)
{
  if (run.meshes() != nullptr)
    return std::make_unique<AsMeshes>(run);
  return std::make_unique<AsBoxes>(run);
}
} // namespace emi
