#include "discretization/space.h"

#include <emi/base/error.h>

namespace emi
{
namespace
{
void check(const SubdomainMesh &mesh, const unsigned dimension, const unsigned degree)
{
  const unsigned n = mesh.corners_per_element;
  if ((n != dimension + 1 && n != 1U << dimension) || mesh.corners.empty() ||
      mesh.corners.size() % n != 0 ||
      *std::max_element(mesh.corners.begin(), mesh.corners.end()) >= mesh.vertices.size() ||
      (mesh.tags.size() != 1 && mesh.tags.size() != mesh.corners.size() / n) || mesh.id < 0 ||
      mesh.id >= INT32_MAX || mesh.cell < bath || mesh.cell >= INT32_MAX)
    throw InputError("The mesh of subdomain ", mesh.id, " is not a valid ", dimension, "D mesh.");
  if (const std::vector<float> &weights = mesh.area_weights;
      !weights.empty() &&
      (n != 1U << dimension || weights.size() != mesh.corners.size() / n * 2 * dimension ||
       !std::all_of(weights.begin(), weights.end(),
                    [](const float weight) { return weight > 0 && std::isfinite(weight); })))
    throw InputError("The area weights of subdomain ", mesh.id,
                     " must be one positive number for each face of each box.");
  if (const unsigned highest = n == dimension + 1 ? 2 : 3; degree < 1 || degree > highest)
    throw InputError("The degree is ", degree, ", but must be from 1 to ", highest, " on ",
                     highest == 2 ? "triangles and tetrahedra" : "quadrilaterals and hexahedra",
                     ". Change 'Tissue/Degree'.");
}

/// Whether two lists of vertices differ by a translation, up to the rounding of their coordinates.
bool is_translate(const std::vector<Point> &a, const std::vector<Point> &b)
{
  const Point shift = b[0] - a[0];
  for (std::size_t v = 0; v < a.size(); ++v)
    for (unsigned d = 0; d < 3; ++d)
      if (std::abs(a[v][d] + shift[d] - b[v][d]) >
          1e-14 * (std::abs(a[v][d]) + std::abs(b[v][d]) + std::abs(shift[d])))
        return false;
  return true;
}
} // namespace

Subdomain::Subdomain(const SubdomainMesh &mesh, std::shared_ptr<const Space> space,
                     const Point &shift)
    : number(mesh.id),
      cell_number(mesh.cell),
      tags(mesh.tags),
      space(std::move(space)),
      shift(shift)
{
}

Point Subdomain::point(const unsigned dof) const
{
  return space->points[dof] + shift;
}

Place Subdomain::place(const Point &position) const
{
  return {position, tag(), cell(), cell() == bath ? 0 : space->along(position - shift)};
}

std::pair<Subdomain, const SpacePool::Original *> SpacePool::add(const SubdomainMesh &mesh)
{
  check(mesh, settings.dimension, settings.degree);
  const bool is_bath = mesh.cell == bath;
  const std::size_t n_vertices = mesh.vertices.size();
  const auto topology = std::tie(is_bath, mesh.corners_per_element, mesh.refinement, n_vertices,
                                 mesh.corners, mesh.area_weights);
  const auto alike = originals.find(topology);
  std::vector<Original> &candidates =
      alike != originals.end() ? alike->second : originals[topology];
  auto original = std::find_if(candidates.begin(), candidates.end(),
                               [&](const Original &known)
                               { return is_translate(known.vertices, mesh.vertices); });
  if (original == candidates.end())
    original = candidates.insert(
        original, {mesh.vertices,
                   std::make_shared<Space>(extract(mesh, settings.dimension, settings.degree), mesh,
                                           settings),
                   n_made++});
  else
    original->recurs = true;
  return {SubdomainAccess::create(mesh, original->space, mesh.vertices[0] - original->vertices[0]),
          &*original};
}

void SpacePool::drop_unused()
{
  // A lattice in a frame has about 30 shapes.
  unsigned n_spared = 200;
  const auto is_needless = [&](const Original &known)
  {
    if (known.space.use_count() > 1)
      return false;
    const bool is_spared = known.recurs && n_spared > 0;
    n_spared -= is_spared ? 1 : 0;
    return !is_spared;
  };
  for (auto alike = originals.begin(); alike != originals.end();)
  {
    std::vector<Original> &list = alike->second;
    list.erase(std::remove_if(list.begin(), list.end(), is_needless), list.end());
    alike = list.empty() ? originals.erase(alike) : std::next(alike);
  }
}
} // namespace emi
