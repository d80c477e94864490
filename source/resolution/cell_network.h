#pragma once

#include "base/indices.h"

#include <emi/base/sparse_matrix.h>

namespace emi
{
/// A reduced tissue cell by cell, in the positions of a solver's vectors. It lets a window work on
/// some cells without passing over the others.
struct CellNetwork
{
  /// A face of the JunctionTerms.
  struct Link
  {
    unsigned plus;
    unsigned minus;
    unsigned junction;  ///< Its index in TissueAnatomy::junctions().
    double conductance; ///< In mS or, in 2D, in mS/cm.
  };

  /// Appends the rows that give v at the membrane nodes of a @p cell. Each starts with its port.
  void append_voltages(const unsigned cell, SparseMatrix &rows) const
  {
    const SparseMatrix &shares = *taps[cell];
    for (unsigned patch = 0; patch < shares.n_rows(); ++patch)
    {
      rows.columns.push_back(ports[cell].first[patch]);
      rows.values.push_back(1);
      for (unsigned k = shares.row_start[patch]; k < shares.row_start[patch + 1]; ++k)
      {
        rows.columns.push_back(hats[cell].first[shares.columns[k]]);
        rows.values.push_back(-shares.values[k]);
      }
      rows.row_start.push_back(rows.columns.size());
    }
  }

  // For each cell.
  IndexLists ports; ///< Those of the membrane nodes come first.
  IndexLists hats;
  std::vector<const SparseMatrix *> taps; ///< For each membrane node, its shares of those hats.

  std::vector<Link> links;
};
} // namespace emi
