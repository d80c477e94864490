#pragma once

#include "base/nearest.h"
#include "reduction/cell_reducer.h"
#include "resolution/tissue_sampling.h"

namespace emi
{
/**
 * All that can reduce any of this rank's subdomains. The set-up goes through them once. Afterwards
 * it reduces a few of them again, to find what their nodes' values are made of.
 */
struct Reducer
{
  /// Collective, as are the four members that TissueSampling has too.
  Reducer(MPI_Comm comm, MeshSource source, const Material &material, const Membrane &membrane,
          const Lengths &lengths);

  /// Loads some of this rank's items, and drops the others.
  void load(const std::vector<unsigned> &parcel);

  TissueSampling::Probe membrane_probe(const Point &target, double largest_face);
  TissueSampling::Probe bath_probe(const Point &target, double largest_face);
  Combination sum_in_bath(const std::vector<Point> &points);
  Detail detail(const Box &box);

  MPI_Comm comm;
  const Material &material;
  const Lengths lengths;
  MeshStream stream;
  BathReducer bath_reducer;
  CellReducer cell_reducer;

  /// For each of this rank's items, whether it is a cell with a membrane.
  std::vector<bool> has_membrane;

  /// For each cell among the items: the first of its patches, among those of this rank.
  std::vector<unsigned> first_patches;

private:
  std::vector<unsigned> patches_at_nodes(unsigned item, const CellModel &model) const;
  /**
   * Lets `search(item)` offer the nodes of cells or of pieces to @p nearest, as long as one of them
   * may be nearer.
   */
  void search_outwards(const Point &target, bool in_cells, const Nearest &nearest,
                       const std::function<void(unsigned)> &search);

  Detail::Expansion expansion(unsigned item);
};
} // namespace emi
