#include "discretization/coupling.h"
#include "resolution/full_tissue.h"
#include "resolution/mesh_census.h"

namespace emi
{
void FullTissue::describe(const Console &console) const
{
  MPI_Comm comm = communicator();
  MeshCensus census;
  for (const Subdomain &subdomain : whole->subdomains())
    census.add(subdomain);
  const Coupling &coupling = coupling_of(*whole);
  census.print(comm, dimension(), measures(), coupling.membrane.size(), console);
  if (coupling.has_clefts)
    console.say("Clefts:         ", mpi::sum(comm, coupling.n_clefts), ", with ",
                mpi::sum<std::uint64_t>(comm, coupling.cleft_nodes.size()), " unknowns");
  MeshCensus::print_free_faces(comm, coupling.free_faces.size(), console);
}
} // namespace emi
