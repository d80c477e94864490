#include "geometry/mesh_digest.h"

#include "base/hash.h"
#include "base/mpi.h"

namespace emi
{
namespace
{
std::uint64_t hash_of(const Point &vertex)
{
  std::uint64_t hash = 0;
  for (const double coordinate : vertex)
  {
    // Adding zero turns −0 into 0.
    const double value = coordinate + 0.;
    std::uint64_t bits = 0;
    std::memcpy(&bits, &value, sizeof bits);
    hash = mix(hash, bits);
  }
  return hash;
}
} // namespace

std::uint64_t digest_of(MPI_Comm comm, const std::vector<SubdomainMesh> &meshes)
{
  std::uint64_t sum = 0;
  for (const SubdomainMesh &mesh : meshes)
    for (std::size_t e = 0; e * mesh.corners_per_element < mesh.corners.size(); ++e)
    {
      std::uint64_t corners = 0;
      for (unsigned k = 0; k < mesh.corners_per_element; ++k)
        corners += hash_of(mesh.vertices[mesh.corners[e * mesh.corners_per_element + k]]);
      sum += mix(mix(corners, mesh.tags[mesh.tags.size() > 1 ? e : 0]), mesh.cell);
    }
  return mpi::sum(comm, sum);
}
} // namespace emi
