#pragma once

#include "base/disjoint_sets.h"
#include "reduction/circuit.h"
#include "reduction/hats.h"
#include "reduction/mesh_stream.h"

namespace emi
{
/**
 * Reduces the pieces of bath as they are loaded, and finds the unknown behind each shard of a hat.
 *
 * The bath is continuous across the cut between two pieces. So two shards of one hat that are both
 * nonzero at a node of a cut are one unknown. This is found in three stages:
 *
 * 1. hats() gives each shard of a piece the next free number on this rank.
 * 2. reduce() unites the numbers of the shards that meet on the piece's cuts.
 * 3. join_ranks() gives each united set one global index, also where it reaches other ranks.
 *
 * Lattices have many equal pieces. Those that also lie alike in the grid share their hats, and
 * those with equal neighbours too share their cuts and their circuit.
 */
class BathReducer
{
public:
  BathReducer(const MeshStream &stream, const BathGrid &grid, Field conductivity);

  /// The hats of a piece.
  struct Hats : PieceHats
  {
    GridPoint offset;    ///< The grid_offset() of the piece that they were first made for.
    std::int64_t number; ///< No others have had it.
  };

  const Hats &hats(unsigned item);

  /// The number of the first shard of a piece, whose hats() have been asked for.
  unsigned first_shard(const unsigned item) const { return first_shards[item]; }

  /// Reduces a piece of the loaded parcel, and joins its shards to those around it.
  std::shared_ptr<const PieceCircuit> reduce(unsigned item);

  /// To be called after MeshStream::load().
  void drop_unloaded();

  /// To be called when all of this rank's pieces have been reduced. Collective.
  void join_ranks(MPI_Comm comm);

  /// After that, the global index for a shard.
  GlobalIndex unknown(const std::size_t shard) const { return indices[shard]; }

  /// And `visit(index, position)` for each shard, with the place of its hat's peak.
  void visit_hats(const std::function<void(GlobalIndex, const Point &)> &visit) const;

  const BathGrid grid;

private:
  /// What a piece has in common with another.
  struct Cut
  {
    std::vector<unsigned> dofs;
    std::vector<std::pair<unsigned, unsigned>> shards; ///< Its own, and the other's.
  };

  /// What pieces with the same hats and the same neighbours share.
  struct Situation
  {
    std::vector<Cut> cuts; ///< With each piece around.
    std::shared_ptr<const PieceCircuit> circuit;
  };

  /// How far a piece lies from its shape along an axis, in #steps_per_spacing. Whole numbers let
  /// two pieces compare equal in spite of rounding.
  std::int64_t shift_in_steps(unsigned item, unsigned axis) const;

  /// The same in whole spacings of the grid, rounded down.
  GridPoint grid_offset(unsigned item) const;

  /// What must be added to the points of a piece's hats(), which may have been made for another.
  GridPoint shift_of_hats(unsigned item, const Hats &own) const;

  void number_shards(unsigned item, const Hats &own);
  Cut find_cut(unsigned item, unsigned other);

  /// @p others are the pieces around it.
  std::shared_ptr<Situation> situation_of(unsigned item, const std::vector<unsigned> &others);

  static constexpr std::int64_t steps_per_spacing = 100000000;

  const MeshStream &stream;
  Field conductivity;
  ShapeCache<const Hats> known_hats;
  ShapeCache<Situation> situations;
  std::int64_t n_made = 0;
  std::unordered_map<unsigned, std::shared_ptr<const Hats>> of_loaded;

  std::vector<unsigned> first_shards; ///< Of each item, or no_index.
  std::vector<GlobalIndex> indices;   ///< Of each shard: first one of its own, then its unknown's.
  std::vector<GridPoint> peaks;       ///< Of each shard.
  std::vector<unsigned> shared;       ///< The shards that other ranks may know too.
  DisjointSets sets{0};
};
} // namespace emi
