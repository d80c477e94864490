#pragma once

#include "base/slices.h"
#include "output/fields/vtu_writer.h"

#include <emi/output/output.h>

#include <array>

namespace emi
{
/// This rank's part of the grid of the fields, with their values at one time.
class FieldGrid
{
public:
  /// The values of the array `kind`.
  enum Kind : std::int32_t
  {
    in_bath,
    in_cell,
    on_membrane,
    on_gap_junction,
    on_disc
  };

  /// Whether each kind is written. The discs come with the membranes, and with the junctions.
  using Parts = std::array<bool, 4>;

  /// The points, or the VTK cells, of one subdomain or contact. The key does not depend on the
  /// ranks.
  using Block = mpi::Block;

  virtual ~FieldGrid() = default;

  /// Collective.
  virtual void set_values(const RunView &run) = 0;

  VtuWriter data;
  std::vector<Block> point_blocks;
  std::vector<Block> cell_blocks;
};

/// The name of a state's array, with only such characters as every reader takes.
inline std::string array_of_state(std::string name)
{
  std::replace_if(
      name.begin(), name.end(),
      [](const unsigned char c) { return std::isalnum(c) == 0 && c != '.'; }, '_');
  return "state_" + name;
}

inline std::string array_of_ion(const std::string &symbol)
{
  return "concentration_" + symbol;
}

/// The elements and the faces of a tissue that has its meshes.
std::unique_ptr<FieldGrid> mesh_grid(const RunView &run, const FieldGrid::Parts &parts);
} // namespace emi
