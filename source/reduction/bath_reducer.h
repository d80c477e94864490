#pragma once

#include "base/disjoint_sets.h"
#include "reduction/circuit.h"
#include "reduction/hats.h"
#include "reduction/mesh_stream.h"

namespace emi
{
/**
 * Reduces the loaded pieces of bath, and finds the unknown behind each shard of a hat.
 *
 * Shards of one hat that meet on the cut between two pieces are one unknown. Until join_ranks(),
 * a shard is known by its number on this rank.
 */
class BathReducer
{
public:
  BathReducer(const MeshStream &stream, const BathGrid &grid, Field conductivity);

  /// The hats of a piece. Pieces of one shape that lie alike in the grid share them.
  struct Hats : PieceHats
  {
    GridPoint offset;    ///< The grid_offset() of the piece that they were made for.
    std::int64_t number; ///< No others have had it.
  };

  const Hats &hats(unsigned item);

  /// The number of the first shard of a piece, whose hats() have been asked for.
  unsigned first_shard(const unsigned item) const { return first_shards[item]; }

  /// Reduces a piece of the loaded block, and joins its shards to those around it.
  std::shared_ptr<const PieceCircuit> reduce(unsigned item);

  /// To be called after MeshStream::load().
  void drop_unloaded();

  /// To be called when all of this rank's pieces have been reduced. Collective.
  void join_ranks(MPI_Comm comm);

  /// After that, the global index for a shard.
  GlobalIndex unknown(const std::size_t shard) const { return names[shard]; }

  const BathGrid grid;

private:
  /// What a piece has in common with another.
  struct Cut
  {
    std::vector<unsigned> dofs;
    std::vector<std::pair<unsigned, unsigned>> shards;
  };

  /// Pieces with the same hats and the same neighbours have equal cuts, and equal circuits.
  struct Situation
  {
    std::vector<Cut> cuts; ///< With each piece around.
    std::shared_ptr<const PieceCircuit> circuit;
  };

  /// How far a piece lies from its shape along an axis, in #steps_per_spacing.
  std::int64_t shift_in_steps(unsigned item, unsigned axis) const;

  /// The same in whole spacings of the grid, rounded down.
  GridPoint grid_offset(unsigned item) const;

  Cut find_cut(unsigned item, unsigned other);

  static constexpr std::int64_t steps_per_spacing = 100000000;

  const MeshStream &stream;
  Field conductivity;
  ShapeCache<const Hats> known_hats;
  ShapeCache<Situation> situations;
  std::int64_t n_made = 0;
  std::unordered_map<unsigned, std::shared_ptr<const Hats>> of_loaded;

  std::vector<unsigned> first_shards; ///< Of each item, or no_index.
  std::vector<GlobalIndex> names;     ///< Of each shard: first its own, then its unknown's.
  std::vector<unsigned> shared;       ///< The shards that other ranks may know too.
  DisjointSets sets{0};
};
} // namespace emi
