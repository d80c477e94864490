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

GridPoint BathReducer::shift_of_hats(const unsigned item, const Hats &own) const
{
  const GridPoint offset = grid_offset(item);
  return {offset[0] - own.offset[0], offset[1] - own.offset[1], offset[2] - own.offset[2]};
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
    number_shards(item, *own);
  return *own;
}

void BathReducer::number_shards(const unsigned item, const Hats &own)
{
  first_shards[item] = indices.size();
  const GridPoint shift = shift_of_hats(item, own);
  for (unsigned k = 0; k < own.at_nodes.n_columns; ++k)
  {
    if (stream.items()[item].is_shared)
      shared.push_back(indices.size());
    indices.push_back(unknown_of(stream[item].subdomain.id(), k));
    const GridPoint &point = own.points[k];
    peaks.push_back({point[0] + shift[0], point[1] + shift[1], point[2] + shift[2]});
  }
  sets.grow(indices.size());
}

BathReducer::Cut BathReducer::find_cut(const unsigned item, const unsigned other)
{
  const Hats &own = hats(item);
  const Hats &others = hats(other);
  GridPoint to_others{};
  for (unsigned d = 0; d < 3; ++d)
    to_others[d] = shift_of_hats(item, own)[d] - shift_of_hats(other, others)[d];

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

std::shared_ptr<BathReducer::Situation>
BathReducer::situation_of(const unsigned item, const std::vector<unsigned> &others)
{
  ShapeKey key{{hats(item).number}};
  bool may_recur = stream[item].recurs;
  for (const unsigned other : others)
  {
    key.push_back(hats(other).number);
    add_offset(key, stream[item].surface, stream[other].surface);
    may_recur = may_recur && stream[other].recurs;
  }
  std::shared_ptr<Situation> situation = situations.get(may_recur, key, [] { return Situation(); });
  for (std::size_t n = situation->cuts.size(); n < others.size(); ++n)
    situation->cuts.push_back(find_cut(item, others[n]));
  return situation;
}

std::shared_ptr<const PieceCircuit> BathReducer::reduce(const unsigned item)
{
  const MeshStream::Loaded &piece = stream[item];
  std::vector<unsigned> others;
  std::copy_if(piece.around.begin(), piece.around.end(), std::back_inserter(others),
               [&](const unsigned other) { return stream.items()[other].cell == bath; });
  const std::shared_ptr<Situation> situation = situation_of(item, others);
  const std::vector<Cut> &cuts = situation->cuts;

  // Both pieces see a cut, and one of them is enough.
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
             reduce_piece(piece.subdomain, hats(item).at_nodes, on_cuts, grid, conductivity));
}

void BathReducer::drop_unloaded()
{
  for (auto entry = of_loaded.begin(); entry != of_loaded.end();)
    entry = stream.is_loaded(entry->first) ? std::next(entry) : of_loaded.erase(entry);
}

// A set takes the lowest index among its shards. A shared shard has the same index of its own on
// all ranks, so those pass their sets' lowest indices to each other until none changes.
void BathReducer::join_ranks(MPI_Comm comm)
{
  const std::vector<GlobalIndex> shared_indices = pick(indices, shared);
  const IndexLayout layout(comm, shared_indices);
  const std::vector<unsigned> positions = layout.positions(shared_indices);
  for (unsigned shard = 0; shard < indices.size(); ++shard)
    indices[sets.find(shard)] = std::min(indices[sets.find(shard)], indices[shard]);

  std::vector<double> lowest(shared.size());
  for (bool has_changed = true; has_changed;)
  {
    for (std::size_t k = 0; k < shared.size(); ++k)
      lowest[positions[k]] = static_cast<double>(indices[sets.find(shared[k])]);
    layout.min_copies(lowest.data());
    has_changed = false;
    for (std::size_t k = 0; k < shared.size(); ++k)
    {
      GlobalIndex &index = indices[sets.find(shared[k])];
      const auto offered = static_cast<GlobalIndex>(lowest[positions[k]]);
      has_changed = has_changed || offered < index;
      index = std::min(index, offered);
    }
    has_changed = mpi::any(comm, has_changed);
  }
  for (unsigned shard = 0; shard < indices.size(); ++shard)
    indices[shard] = indices[sets.find(shard)];
}

void BathReducer::visit_hats(const std::function<void(GlobalIndex, const Point &)> &visit) const
{
  for (std::size_t shard = 0; shard < indices.size(); ++shard)
  {
    Point position;
    for (unsigned d = 0; d < grid.dimension; ++d)
      position[d] = grid.origin[d] + peaks[shard][d] * grid.spacing[d];
    visit(indices[shard], position);
  }
}
} // namespace emi
