#pragma once

#include "base/console.h"

#include <emi/discretization/tissue.h>

namespace emi
{
/// Writes a tissue as one mesh for other programs, in which cells and bath share their nodes.
class MeshExport
{
public:
  /// Refuses an ending that names no format, and a file that is there unless it @p may_replace it.
  MeshExport(std::string path, bool may_replace);

  /// Collective.
  void write(const Tissue &tissue, const Console &console) const;

private:
  std::string path;
  bool is_gmsh;
};
} // namespace emi
