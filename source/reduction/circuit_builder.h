#pragma once

#include "reduction/cell_reducer.h"

namespace emi
{
/// Collects the reduced cells and pieces of this rank, and then wires them up.
class CircuitBuilder
{
public:
  CircuitBuilder(const MeshStream &stream, BathReducer &bath_reducer,
                 const CellReducer &cell_reducer)
      : stream(stream), bath_reducer(bath_reducer), cell_reducer(cell_reducer)
  {
  }

  /// Both take an item of the loaded parcel.
  void add_cell(unsigned item, const CellModel &model);
  void add_piece(unsigned item);

  /// Collective.
  Circuit finish(MPI_Comm comm);

  /// After that: the ports of this rank whose junction the other cell has not found.
  std::uint64_t n_unlinked = 0;

private:
  /// A port of a junction.
  struct Side
  {
    Point centre;
    std::int64_t other_tag;
    std::int32_t lower; ///< The ids of the two subdomains.
    std::int32_t higher;
    std::int32_t other_cell;
    unsigned port;
  };

  void merge_cell_hats();
  void merge_piece_hats();
  void link(MPI_Comm comm);

  const MeshStream &stream;
  BathReducer &bath_reducer;
  const CellReducer &cell_reducer;

  Circuit circuit; ///< Until finish(), its hats are shards.
  std::vector<Side> of_lower_cells;
  mpi::Mail of_higher_cells; ///< For the ranks of the lower ones.
};
} // namespace emi
