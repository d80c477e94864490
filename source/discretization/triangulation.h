#pragma once

#include "discretization/element_integrals.h"

#include <emi/geometry/geometry.h>

#include <memory>

namespace emi
{
/// A mesh with the unknowns that deal.II's DoFHandler gave it.
struct NumberedMesh : ElementMesh
{
  /// The element of the unrefined mesh that an element lies in.
  unsigned origin(const unsigned e) const { return origins.empty() ? e : origins[e]; }

  /// A mesh that gives the same triangulation again.
  SubdomainMesh recipe() const;

  std::vector<unsigned> origins; ///< Empty without refinement.

  /// Null if the points and the unknowns are themselves the recipe, which saves their memory.
  std::shared_ptr<const SubdomainMesh> source;
};

/// All that is read off a triangulation before it is dropped. It takes a tenth of the memory.
struct MeshExtract
{
  NumberedMesh mesh;
  std::vector<unsigned> behind_faces; ///< For each face of each element: the next one, or no_index.
  ElementIntegrals integrals;
};

/**
 * Takes @p mesh through deal.II's `Triangulation`, `DoFHandler` and `FEValues`. Throws InputError
 * for an element that is flat.
 */
MeshExtract triangulate(const SubdomainMesh &mesh, unsigned dimension, unsigned degree);

/// The mesh with its elements turned the right way, and its vertices in the order of their use.
SubdomainMesh tidied(const std::vector<Point> &vertices, std::vector<unsigned> corners,
                     unsigned corners_per_element, unsigned dimension);
} // namespace emi
