#include "geometry/mesh_digest.h"

#include "base/mpi.h"
#include "base/point_hash.h"

namespace emi
{
std::uint64_t digest_of(MPI_Comm comm, const std::vector<SubdomainMesh> &meshes)
{
  std::uint64_t sum = 0;
  for (const SubdomainMesh &mesh : meshes)
    for (std::size_t e = 0; e * mesh.corners_per_element < mesh.corners.size(); ++e)
    {
      std::uint64_t corners = 0;
      for (unsigned k = 0; k < mesh.corners_per_element; ++k)
        corners += hash_of(mesh.vertices[mesh.corners[e * mesh.corners_per_element + k]], 0);
      sum += mix(mix(corners, mesh.tags[mesh.tags.size() > 1 ? e : 0]), mesh.cell);
    }
  return mpi::sum(comm, sum);
}
} // namespace emi
