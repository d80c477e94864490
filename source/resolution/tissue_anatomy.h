#pragma once

#include "algebra/distributed/index_layout.h"

#include <emi/base/cell_outline.h>
#include <emi/discretization/tissue.h>

namespace emi
{
/// What a tissue consists of, at either resolution. Arrays hold this rank's part.
class TissueAnatomy
{
public:
  virtual ~TissueAnatomy() = default;

  virtual MPI_Comm communicator() const = 0;
  virtual unsigned dimension() const = 0;
  virtual const Material &material() const = 0;

  /// On all ranks. They are potentials in mV, at either resolution.
  virtual std::uint64_t n_dofs() const = 0;

  virtual const std::vector<CellOutline> &cells() const = 0;

  /// The membrane nodes, cell by cell, and their areas in cm^(dim − 1).
  virtual const std::vector<Place> &nodes() const = 0;
  virtual const std::vector<double> &node_areas() const = 0;

  /// The cells that touch. Each pair is on the rank of its first cell.
  virtual std::vector<Junction> junctions() const = 0;

  /// Calls `visit(index, position)` for the unknowns of the cells, or for those of the bath and the
  /// clefts. One may recur. A reduced tissue knows its bath's only until its first step.
  using UnknownVisitor = std::function<void(GlobalIndex, const Point &)>;
  virtual void visit_unknowns(bool of_cells, const UnknownVisitor &visit) const = 0;
};

/// The coordinates of the cells' unknowns, or of the others', at each position of a @p layout.
/// They are Box::far for the rest. Collective.
std::array<std::vector<double>, 3>
coordinates_of_unknowns(const TissueAnatomy &tissue, bool of_cells, const IndexLayout &layout);

/// A weighted sum of unknowns. An index may recur.
struct Combination
{
  void add(const GlobalIndex index, const double weight)
  {
    indices.push_back(index);
    weights.push_back(weight);
  }

  std::vector<GlobalIndex> indices;
  std::vector<double> weights;
};
} // namespace emi
