#pragma once

#include "geometry/readers/raw_mesh.h"
#include "geometry/readers/scanner.h"

#include <optional>

namespace emi
{
/// How the numbers of a binary array are stored.
struct NumberType
{
  /// From a name in VTK's XML or legacy files, such as Float32 or unsigned_char.
  static std::optional<NumberType> named(std::string_view name);

  std::vector<double> decode(std::string_view bytes, bool swap) const;

  char kind; ///< 'i', 'u' or 'f'.
  unsigned size;
};

/// All the numbers in a text. @p place starts the message if something else is there.
std::vector<double> parse_numbers(std::string_view text, const std::string &place);

/// Appends nodes from rows of two or three coordinates.
void add_nodes(RawMesh &mesh, const std::vector<double> &coordinates, std::size_t n_columns,
               const std::string &place);

/**
 * Appends VTK cells. Cell k has the nodes @p first_node + connectivity[j], for j from ends[k − 1]
 * up to ends[k].
 */
void add_vtk_cells(RawMesh &mesh, std::vector<double> connectivity, const std::vector<double> &ends,
                   const std::vector<double> &types, std::size_t first_node,
                   const std::string &place);

/// Makes one node of those at exactly the same position.
void merge_equal_nodes(RawMesh &mesh);

/**
 * Gives @p mesh an array from the @p values of the elements of @p tagged, which has some of the
 * same elements in any order. The others get zero. Does nothing if there is none in common.
 */
void transfer_array(RawMesh &mesh, const std::string &name, const RawMesh &tagged,
                    const std::vector<double> &values);
} // namespace emi
