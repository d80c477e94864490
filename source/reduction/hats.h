#pragma once

#include "reduction/lengths.h"

namespace emi
{
/// A point of a BathGrid, counted from its origin.
using GridPoint = std::array<std::int32_t, 3>;

/**
 * The hat functions of a grid on a piece of bath.
 *
 * Where the piece's part of a hat does not hang together, each shard is a function of its own.
 * So no hat conducts through a cell, or between two pockets of bath.
 */
struct PieceHats
{
  PieceHats(const Subdomain &piece, const BathGrid &grid);

  SparseMatrix at_nodes;         ///< With a column for each shard.
  std::vector<GridPoint> points; ///< Where the hat of each has its peak.
};

/**
 * Appends the pairs of shards that belong to one hat, at the node @p i of @p own and the node
 * @p j of @p other. A point of the first plus @p offset is that of the second. Returns the sum of
 * the paired hats at the node, which is one if the two nodes lie alike.
 */
double pair_shards(const PieceHats &own, unsigned i, const PieceHats &other, unsigned j,
                   const GridPoint &offset, std::vector<std::pair<unsigned, unsigned>> &pairs);
} // namespace emi
