#pragma once

#include "reduction/cell_reducer.h"
#include "resolution/tissue_equations.h"
#include "stimuli/stimuli.h"

namespace emi
{
/**
 * The electrodes of a reduced tissue, collected subdomain by subdomain.
 *
 * A current into a cell is exact at its ports. A clamp holds whole cells, and a ground holds the
 * hats nearest to its nodes. Any other electrode drives a current through the bath, whose field
 * near it and across each cell neither the hats nor the patches resolve.
 */
class ReducedElectrodes
{
public:
  /// Throws InputError for a stimulus of a type that the reduction does not take.
  explicit ReducedElectrodes(const Stimuli &stimuli);

  /// Both throw InputError for a stimulus that the reduction does not take there.
  void add_cell(const Subdomain &cell, const CellModel &model);
  void add_piece(const MeshStream &stream, unsigned item, BathReducer &bath_reducer);

  /// To be called after BathReducer::join_ranks().
  void name_hats(const BathReducer &bath_reducer);

  const TissueEquations::Electrode &of(const Stimulus &stimulus) const;

  /// Only if there is a clamp and no ground.
  std::vector<GlobalIndex> outer_boundary;

private:
  std::vector<std::pair<const Stimuli::Item *, TissueEquations::Electrode>> list;
  bool needs_boundary = false;
};
} // namespace emi
