#pragma once

#include <emi/geometry/geometry.h>

namespace emi
{
/**
 * A hash of all ranks' elements, with their corners, tags and cells. It depends neither on their
 * order nor on how the bath is cut, and stays the same from release to release. Collective.
 */
std::uint64_t digest_of(MPI_Comm comm, const std::vector<SubdomainMesh> &meshes);
} // namespace emi
