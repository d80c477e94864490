#include "reduction/bath_reducer.h"

#include "base/indices.h"
#include "base/text.h"
#include "discretization/neighbourhood.h"
#include "reduction/piece_circuit.h"

namespace emi
{
BathReducer::BathReducer(const MeshStream &stream, const BathGrid &grid, Field conductivity)
    : grid(grid),
      stream(stream),
      conductivity(std::move(conductivity)),
      first_shards(stream.items().size(), no_index)
{
}

std::int64_t BathReducer::shift_in_steps(const unsigned item, const unsigned axis) const
{
  return std::llrint(stream[item].surface.shift[axis] / grid.spacing[axis] * steps_per_spacing);
}

GridPoint BathReducer::grid_offset(const unsigned item) const
{
  GridPoint offset{};
  for (unsigned d = 0; d < grid.dimension; ++d)
  {
    const std::int64_t steps = shift_in_steps(item, d);
    offset[d] = static_cast<std::int32_t>(steps / steps_per_spacing -
                                          (steps % steps_per_spacing < 0 ? 1 : 0));
  }
  return offset;
}

const BathReducer::Hats &BathReducer::hats(const unsigned item)
{
  std::shared_ptr<const Hats> &own = of_loaded[item];
  if (own)
    return *own;
  const MeshStream::Loaded &piece = stream[item];
  ShapeKey key{{piece.shape}};
  const GridPoint offset = grid_offset(item);
  for (unsigned d = 0; d < grid.dimension; ++d)
    key.push_back(shift_in_steps(item, d) - offset[d] * steps_per_spacing);
  own = known_hats.get(piece.recurs, key,
                       [&] {
                         return Hats{{piece.subdomain, grid}, offset, n_made++};
                       });

  if (first_shards[item] == no_index)
  {
    first_shards[item] = names.size();
    for (unsigned k = 0; k < own->at_nodes.n_columns; ++k)
    {
      if (stream.items()[item].is_shared)
        shared.push_back(names.size());
      names.push_back(unknown_of(piece.subdomain.id(), k));
    }
    sets.grow(names.size());
  }
  return *own;
}

BathReducer::Cut BathReducer::find_cut(const unsigned item, const unsigned other)
{
  const Hats &own = hats(item);
  const Hats &others = hats(other);
  // Shared hats have the points of the piece that they were made for.
  GridPoint to_others{};
  for (unsigned d = 0; d < 3; ++d)
    to_others[d] =
        grid_offset(item)[d] - own.offset[d] - (grid_offset(other)[d] - others.offset[d]);

  Cut cut;
  auto &pairs = cut.shards;
  for (const auto &[node, twin] : common_nodes(stream[item].surface, stream[other].surface))
  {
    const unsigned i = stream[item].space().surface_dofs[node];
    cut.dofs.push_back(i);
    // The two nodes may differ in their rounding, so one may have further hats of almost no weight.
    constexpr double least_paired_weight = 0.9;
    if (pair_shards(own, i, others, stream[other].space().surface_dofs[twin], to_others, pairs) <
        least_paired_weight)
      throw InputError("Two pieces of the bath meet at ",
                       format_position(stream[item].subdomain.point(i), grid.dimension),
                       ", but their nodes there lie apart on the bath's grid. Raise "
                       "'Tissue/Reduction/Bath spacing', or use the full resolution.");
  }
  std::sort(pairs.begin(), pairs.end());
  pairs.erase(std::unique(pairs.begin(), pairs.end()), pairs.end());
  return cut;
}

std::shared_ptr<const PieceCircuit> BathReducer::reduce(const unsigned item)
{
  const MeshStream::Loaded &piece = stream[item];
  const Hats &own = hats(item);
  ShapeKey key{{own.number}};
  std::vector<unsigned> others;
  bool may_recur = piece.recurs;
  for (const unsigned other : piece.around)
    if (stream.items()[other].cell == bath)
    {
      others.push_back(other);
      key.push_back(hats(other).number);
      add_offset(key, piece.surface, stream[other].surface);
      may_recur = may_recur && stream[other].recurs;
    }
  const std::shared_ptr<Situation> situation =
      situations.get(may_recur, key, [] { return Situation(); });
  std::vector<Cut> &cuts = situation->cuts;
  for (std::size_t n = cuts.size(); n < others.size(); ++n)
    cuts.push_back(find_cut(item, others[n]));

  for (std::size_t n = 0; n < others.size(); ++n)
    if (stream.items()[others[n]].id < piece.subdomain.id())
      for (const auto &[shard, twin] : cuts[n].shards)
        sets.unite(first_shards[item] + shard, first_shards[others[n]] + twin);

  if (situation->circuit && conductivity.is_constant())
    return situation->circuit;
  std::vector<char> on_cuts(piece.space().n_dofs(), 0);
  for (const Cut &cut : cuts)
    for (const unsigned dof : cut.dofs)
      on_cuts[dof] = 1;
  return situation->circuit = std::make_shared<PieceCircuit>(
             reduce_piece(piece.subdomain, own.at_nodes, on_cuts, grid, conductivity));
}

void BathReducer::drop_unloaded()
{
  for (auto entry = of_loaded.begin(); entry != of_loaded.end();)
    entry = stream.is_loaded(entry->first) ? std::next(entry) : of_loaded.erase(entry);
}

// The lowest name spreads through each set, and from rank to rank through the shared shards.
void BathReducer::join_ranks(MPI_Comm comm)
{
  const std::vector<GlobalIndex> shared_names = pick(names, shared);
  const IndexLayout layout(comm, shared_names);
  const std::vector<unsigned> positions = layout.positions(shared_names);
  for (unsigned f = 0; f < names.size(); ++f)
    names[sets.find(f)] = std::min(names[sets.find(f)], names[f]);

  std::vector<double> lowest(shared.size());
  for (bool has_changed = true; has_changed;)
  {
    for (std::size_t k = 0; k < shared.size(); ++k)
      lowest[positions[k]] = static_cast<double>(names[sets.find(shared[k])]);
    layout.min_copies(lowest.data());
    has_changed = false;
    for (std::size_t k = 0; k < shared.size(); ++k)
    {
      GlobalIndex &name = names[sets.find(shared[k])];
      const auto offered = static_cast<GlobalIndex>(lowest[positions[k]]);
      has_changed = has_changed || offered < name;
      name = std::min(name, offered);
    }
    has_changed = mpi::any(comm, has_changed);
  }
  for (unsigned f = 0; f < names.size(); ++f)
    names[f] = names[sets.find(f)];
}
} // namespace emi
