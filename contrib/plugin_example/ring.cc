// A geometry: a ring of cells around the origin in 2D, with bath inside and outside.

#include <emi/base/registry.h>
#include <emi/geometry/geometry.h>

namespace
{
/// Subdomain 3k is the inner bath of sector k, 3k + 1 its cell, and 3k + 2 its outer bath.
class Ring final : public emi::Geometry
{
public:
  explicit Ring(const emi::Parameters &tissue)
  {
    const emi::Parameters ring = tissue.subsection("Ring");
    n_cells = ring.integer("Cells", 32, {3, 1e6}, "The number of cells.");
    radius = ring.real("Radius", 500, "µm", emi::Range::at_least(2 * width),
                       "The radius of the ring's middle.");
    if (tissue.in_use() && tissue.dimension() != 2)
      tissue.refuse("Geometry", "needs 'Dimension = 2'");
  }

  Outline prepare(MPI_Comm, bool) override
  {
    Outline outline;
    outline.n_subdomains = 3 * static_cast<double>(n_cells);
    outline.n_vertices = outline.n_subdomains * site(0).n_vertices;
    return outline;
  }

  emi::Site site(const std::int64_t id) const override
  {
    const bool is_cell = id % 3 == 1;
    return {point(id, 0.5, 0.5), (along + 1) * (across + 1), is_cell ? id / 3 : emi::bath,
            is_cell ? 1 : 0};
  }

  std::vector<emi::SubdomainMesh> build(MPI_Comm, const std::vector<std::int64_t> &ids) override
  {
    std::vector<emi::SubdomainMesh> meshes;
    for (const std::int64_t id : ids)
    {
      emi::SubdomainMesh &mesh = meshes.emplace_back();
      mesh.id = id;
      mesh.cell = site(id).cell;
      mesh.tags = {site(id).tag};
      mesh.corners_per_element = 4;
      for (unsigned j = 0; j <= along; ++j)
        for (unsigned i = 0; i <= across; ++i)
        {
          const unsigned v = mesh.vertices.size();
          mesh.vertices.push_back(point(id, 1. * i / across, 1. * j / along));
          if (i < across && j < along)
            mesh.corners.insert(mesh.corners.end(), {v, v + 1, v + across + 1, v + across + 2});
        }
    }
    return meshes;
  }

private:
  /// The point of a subdomain at two coordinates from 0 to 1: outwards, and around.
  emi::Point point(const std::int64_t id, const double out, const double around) const
  {
    const std::int64_t sector = id / 3;
    const double r = radius + width * (static_cast<double>(id % 3) + out - 1.5);
    const double angle =
        2 * M_PI * (static_cast<double>(sector) + around) / static_cast<double>(n_cells);
    return {r * std::cos(angle), r * std::sin(angle)};
  }

  static constexpr double width = 20; // µm, of a cell and of each bath
  static constexpr unsigned along = 16;
  static constexpr unsigned across = 4;
  std::int64_t n_cells;
  double radius;
};

const bool registered = emi::Registry<emi::Geometry>::add<Ring>("ring");
} // namespace
