#pragma once

#include "base/indices.h"
#include "discretization/element_mesh.h"
#include "discretization/surface.h"

namespace emi
{
/**
 * A subdomain's mesh cut into pieces, each of which becomes a local problem.
 *
 * The factor of a large subdomain costs more than those of its pieces together. And along a fibre,
 * v can vary slowly at little energy, which the one mean of its membrane does not hold. The pieces
 * share the unknowns on their cuts, and nothing but the solver sees them.
 */
struct Pieces
{
  /// For @p behind_faces, see MeshExtract.
  Pieces(const ElementMesh &whole, const std::vector<unsigned> &behind_faces, unsigned n_pieces);

  /// A piece that has all of @p dofs, which are those of a face.
  unsigned holder_of(const std::vector<unsigned> &dofs) const;

  struct Piece
  {
    std::vector<unsigned> elements; ///< In the whole mesh.
    std::vector<unsigned> dofs;     ///< In the whole mesh, ascending.
    ElementMesh mesh;
  };

  std::vector<Piece> list;
  IndexLists holders; ///< For each unknown, the pieces that have it.
};

/// The length over the width of a cylinder, or in 2D a strip, with this surface and volume.
double slenderness(const Surface &surface, double volume);

/// How many pieces a mesh needs; see Tissue::Settings::largest_piece.
unsigned count_pieces(const ElementMesh &mesh, double slenderness, unsigned largest_piece);
} // namespace emi
