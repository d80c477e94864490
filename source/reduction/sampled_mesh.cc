#include "reduction/sampled_mesh.h"

#include "base/indices.h"

namespace emi
{
namespace
{
/// See MeshExtract::behind_faces.
std::vector<unsigned> find_neighbours(const ElementMesh &mesh)
{
  // Each node has a list of the faces that it is the lowest corner of, and that lack a partner.
  struct OpenFace
  {
    std::array<unsigned, 4> corners;
    unsigned number;
    unsigned next;
  };
  std::vector<OpenFace> open;
  std::vector<unsigned> first_open(mesh.n_dofs(), no_index);

  const unsigned n_faces = mesh.reference->face_dofs.size();
  std::vector<unsigned> behind(std::size_t{mesh.n_elements()} * n_faces, no_index);
  for (unsigned e = 0, end = mesh.n_elements(); e < end; ++e)
    for (unsigned f = 0; f < n_faces; ++f)
    {
      std::array<unsigned, 4> corners{no_index, no_index, no_index, no_index};
      for (unsigned c = 0; c < mesh.reference->face->n_corners; ++c)
        corners[c] = mesh.dofs_of(e)[mesh.reference->face_dofs[f][c]];
      sort_four(corners);

      unsigned *link = &first_open[corners[0]];
      while (*link != no_index &&
             (open[*link].corners[1] != corners[1] || open[*link].corners[2] != corners[2] ||
              open[*link].corners[3] != corners[3]))
        link = &open[*link].next;
      if (*link == no_index)
      {
        open.push_back({corners, e * n_faces + f, first_open[corners[0]]});
        first_open[corners[0]] = open.size() - 1;
        continue;
      }
      behind[e * n_faces + f] = open[*link].number / n_faces;
      behind[open[*link].number] = e;
      *link = open[*link].next;
    }
  return behind;
}
} // namespace

MeshExtract triangulate_samples(const SubdomainMesh &mesh, const unsigned dimension,
                                const unsigned degree)
{
  if (dimension == 2 || degree > 1 || mesh.refinement > 0)
    return triangulate(mesh, dimension, degree);

  const unsigned n = mesh.corners_per_element;
  SubdomainMesh tidy = tidied(mesh.vertices, mesh.corners, n, dimension);
  MeshExtract extract;
  extract.mesh.reference = &ReferenceElement::get(dimension, n, degree);
  extract.mesh.points = std::move(tidy.vertices);
  extract.mesh.dofs = std::move(tidy.corners);
  ElementMesh::Shapes shapes = extract.mesh.shapes();
  if (4 * shapes.first.size() > shapes.of_element.size())
    return triangulate(mesh, dimension, degree);

  SubdomainMesh samples;
  samples.corners_per_element = n;
  for (const unsigned e : shapes.first)
    std::copy_n(extract.mesh.corners_of(e).begin(), n, std::back_inserter(samples.vertices));
  samples.corners = consecutive(0, samples.vertices.size());
  extract.integrals = triangulate(samples, dimension, degree).integrals;
  extract.integrals.shape_of = std::move(shapes.of_element);
  extract.behind_faces = find_neighbours(extract.mesh);
  return extract;
}
} // namespace emi
