#pragma once

#include "base/mpi.h"
#include "discretization/cell_contacts.h"
#include "discretization/coupling.h"

namespace emi
{
/// Until all clefts are counted, the index of Coupling::cleft_nodes[k] is this plus k.
constexpr GlobalIndex provisional_index = GlobalIndex{1} << 62;

/// A contact of a cleft as geometry alone. It travels to the rank of its plus side.
struct CleftContact
{
  void write(mpi::Message &message) const;
  void read(mpi::Message &message);

  /// Has the kind, the sides, the slots, the faces, and the summands' entries.
  Contact contact;

  int plus_rank = 0;
  std::int64_t other_cell = 0;
  bool keeps_summands = false;
  std::vector<Point> centres; ///< Of the summands.
  std::vector<char> is_axial; ///< Likewise.

  /// For a disc: its nodes in the cell's surface, and the cleft's potential opposite each.
  std::vector<unsigned> nodes;
  std::vector<unsigned> first_term{0};
  std::vector<GlobalIndex> term_indices;
  std::vector<double> term_weights;
};

/**
 * The cleft on those patches of a junction whose @p widths are not zero, and the two discs.
 *
 * Its potential is continuous on the faces of the junction's plus side. At a node that touches the
 * bath it is the bath's potential. Each other node gets an unknown, which joins @p unknowns.
 * Throws InputError if the cleft is not thin beside the cells.
 */
std::array<CleftContact, 3> lay_cleft(const FoundContact &junction,
                                      const std::vector<double> &widths,
                                      std::vector<CleftNode> &unknowns);
} // namespace emi
