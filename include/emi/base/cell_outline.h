#pragma once

#include <emi/base/point.h>

#include <cstdint>

namespace emi
{
/// What a run knows of a cell at either resolution.
struct CellOutline
{
  std::int64_t number; ///< Among the cells of all ranks.
  std::int64_t tag;    ///< Its mesh tag.
  Point centre;        ///< Of the box around it.
  Box body;            ///< A box that stands for it in pictures.
  unsigned first_node; ///< Its membrane nodes follow each other among this rank's, from this one.
  unsigned end_node;   ///< The one after its last. A cell deep in a framed lattice has none.
};

/// Two cells that touch.
struct Junction
{
  std::array<std::int64_t, 2> cells; ///< Their numbers.
  double conductance = 0;            ///< With all gates open, in mS or, in 2D, in mS/cm.
  bool has_cleft = false;            ///< Whether a cleft lies between them.
  float capacitance = 0;             ///< In µF or, in 2D, in µF/cm.
};
} // namespace emi
