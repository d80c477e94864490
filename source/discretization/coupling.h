#pragma once

#include "discretization/contact.h"
#include "discretization/membrane_nodes.h"

namespace emi
{
/// A face of a cell that touches nothing.
struct FreeFace
{
  Point centre;
  Point normal;
  double size;
};

/// An unknown of a cleft, away from the rim where the cleft has the bath's.
struct CleftNode
{
  GlobalIndex index;
  Point position;
  std::array<std::int64_t, 2> cells;
};

/// A cleft whose faces are too large to leave it an unknown.
struct CoarseCleft
{
  std::array<std::int64_t, 2> cells;
  Point centre;
  std::array<bool, 3> is_one_face_wide; ///< Along each axis.
  bool is_axial;
};

/// The coupling layer of one rank.
struct Coupling
{
  /**
   * Finds and integrates the contacts. The unknowns of clefts join the range that this rank
   * @p owns, which moves the indices of the @p subdomains. Collective.
   */
  Coupling(MPI_Comm comm, std::vector<Subdomain> &subdomains,
           std::pair<GlobalIndex, GlobalIndex> &owns, const Material &material, double bridged_gap);

  double bridged_gap;
  std::vector<Contact> contacts; ///< Those whose plus side is on this rank.
  std::vector<Contact> received; ///< Those that have only their minus side here.
  MembraneNodes membrane;

  // Of the clefts whose junction has its plus side on this rank.
  std::vector<CleftNode> cleft_nodes;
  std::uint64_t n_clefts = 0;
  std::vector<CoarseCleft> coarse_clefts;

  bool has_clefts = false; ///< On any rank.

  // Of this rank's cells, in µm^(dim − 1).
  double membrane_area = 0;
  double gap_area = 0;

  /// The faces of cells that are mostly without a partner, and so insulated.
  std::vector<FreeFace> free_faces;

  /// The least R_g C_g of any gap junction, in ms.
  double gap_time_constant = Box::far;
};

inline const Coupling &coupling_of(const Tissue &tissue)
{
  if (!tissue.contacts)
    Tissue::refuse_subdomains();
  return *tissue.contacts;
}
} // namespace emi
