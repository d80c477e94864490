#pragma once

#include "discretization/triangulation.h"

namespace emi
{
/**
 * What triangulate() gives, but faster for linear elements of few shapes, such as voxels. Only one
 * element of each shape then goes through deal.II. A reduced run reads each mesh for a few
 * milliseconds only, and would spend most of its set-up on triangulations.
 */
MeshExtract triangulate_samples(const SubdomainMesh &mesh, unsigned dimension, unsigned degree);
} // namespace emi
