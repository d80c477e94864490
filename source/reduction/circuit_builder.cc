#include "reduction/circuit_builder.h"

#include "algebra/sparse_tools.h"

#include <utility>

namespace emi
{
namespace
{
/// A circuit with the shards that are one unknown merged.
struct MergedCell
{
  /// Shard k becomes the hat `places[k]`.
  MergedCell(const CellCircuit &cell, const std::vector<unsigned> &places, const unsigned n_hats)
  {
    // The hats at the far corners of a patch would double the cost of a step, and change nothing.
    constexpr double least_share = 0.00987;
    const unsigned n = cell.n_patches();
    const SparseMatrix all = renumbered(cell.taps, consecutive(0, n), n, places, n_hats);
    std::vector<unsigned> column_of(n_hats, no_index);
    std::vector<SparseMatrix::Entry> entries;
    for (unsigned p = 0; p < n; ++p)
    {
      const double *first = &all.values[all.row_start[p]];
      const double *last = all.values.data() + all.row_start[p + 1];
      const double least = std::min(least_share, *std::max_element(first, last) / 10.1);
      const double sum = std::accumulate(first, last, 0.,
                                         [&](const double so_far, const double share)
                                         { return so_far + (share >= least ? share : 0); });
      for (unsigned k = all.row_start[p]; k < all.row_start[p + 1]; ++k)
        if (const unsigned hat = all.columns[k]; all.values[k] >= least)
        {
          if (column_of[hat] == no_index)
          {
            column_of[hat] = kept.size();
            kept.push_back(hat);
          }
          entries.push_back({p, column_of[hat], all.values[k] / sum});
        }
    }
    circuit = std::make_shared<CellCircuit>(CellCircuit{
        cell.ports, cell.stiffness, SparseMatrix(n, kept.size(), entries), cell.n_slices});
  }

  std::shared_ptr<const CellCircuit> circuit;
  std::vector<unsigned> kept; ///< The hats that it has taps on.
};

PieceCircuit merged(const PieceCircuit &piece, const std::vector<unsigned> &places,
                    const unsigned n)
{
  PieceCircuit result{renumbered(piece.stiffness, places, n, places, n),
                      std::vector<double>(n, 0.)};
  for (std::size_t k = 0; k < places.size(); ++k)
    result.volumes[places[k]] += piece.volumes[k];
  balance_rows(result.stiffness);
  return result;
}

/// A circuit stays alive while it is a key, so its address is not used again.
template <typename Draft, typename Result>
using ByMerging = std::map<std::pair<std::shared_ptr<const Draft>, std::vector<unsigned>>, Result>;
} // namespace

void CircuitBuilder::add_cell(const unsigned item, const CellModel &model)
{
  const MeshStream::Loaded &loaded = stream[item];
  const Subdomain &cell = loaded.subdomain;
  circuit.cells.push_back({cell.id(), cell.cell(), cell.tag(), loaded.surface.shift, model.circuit,
                           static_cast<unsigned>(circuit.cell_hats.size())});
  for (const CellModel::Hat &hat : model.hats)
    circuit.cell_hats.push_back(cell_reducer.shard(item, hat));

  for (unsigned port = 0; port < model.ports.partners.size(); ++port)
  {
    if (model.ports.partners[port] == no_index)
      continue;
    const MeshStream::Item &other = stream.items()[loaded.around[model.ports.partners[port]]];
    const bool is_lower = cell.cell() < other.cell;
    const Side side{model.ports.ports[port].centre + loaded.surface.shift,
                    other.tag,
                    static_cast<std::int32_t>(is_lower ? cell.id() : other.id),
                    static_cast<std::int32_t>(is_lower ? other.id : cell.id()),
                    static_cast<std::int32_t>(other.cell),
                    port};
    if (is_lower)
      of_lower_cells.push_back(side);
    else
      of_higher_cells[other.rank] << side;
  }
}

void CircuitBuilder::add_piece(const unsigned item)
{
  circuit.pieces.push_back({stream.items()[item].reach.centre(), bath_reducer.reduce(item),
                            static_cast<unsigned>(circuit.piece_hats.size())});
  for (unsigned k = 0; k < circuit.pieces.back().circuit->volumes.size(); ++k)
    circuit.piece_hats.push_back(bath_reducer.first_shard(item) + k);
}

Circuit CircuitBuilder::finish(MPI_Comm comm)
{
  bath_reducer.join_ranks(comm);
  for (std::vector<GlobalIndex> *hats : {&circuit.cell_hats, &circuit.piece_hats})
    for (GlobalIndex &hat : *hats)
      hat = bath_reducer.unknown(hat);
  merge_cell_hats();
  merge_piece_hats();
  link(comm);
  return std::move(circuit);
}

void CircuitBuilder::merge_cell_hats()
{
  const std::vector<GlobalIndex> shards = std::exchange(circuit.cell_hats, {});
  ByMerging<CellCircuit, MergedCell> known;
  for (Circuit::Cell &cell : circuit.cells)
  {
    std::vector<GlobalIndex> hats;
    const std::vector<unsigned> places =
        append_distinct(hats, 0, shards.data() + cell.first_hat, cell.circuit->n_hats());
    const bool is_alone = cell.circuit.use_count() == 1;
    const auto entry =
        known.try_emplace({cell.circuit, places}, *cell.circuit, places, hats.size()).first;
    cell.circuit = entry->second.circuit;
    cell.first_hat = circuit.cell_hats.size();
    for (const unsigned k : entry->second.kept)
      circuit.cell_hats.push_back(hats[k]);
    if (is_alone)
      known.erase(entry);
  }
}

void CircuitBuilder::merge_piece_hats()
{
  const std::vector<GlobalIndex> shards = std::exchange(circuit.piece_hats, {});
  ByMerging<PieceCircuit, std::shared_ptr<const PieceCircuit>> known;
  for (Circuit::Piece &piece : circuit.pieces)
  {
    const unsigned first = circuit.piece_hats.size();
    const std::vector<unsigned> places =
        append_distinct(circuit.piece_hats, first, &shards[std::exchange(piece.first_hat, first)],
                        piece.circuit->volumes.size());
    const unsigned n = circuit.piece_hats.size() - first;
    if (n == places.size())
      continue;
    const bool is_alone = piece.circuit.use_count() == 1;
    const auto entry = known.try_emplace({piece.circuit, places}).first;
    if (!entry->second)
      entry->second = std::make_shared<PieceCircuit>(merged(*piece.circuit, places, n));
    piece.circuit = entry->second;
    if (is_alone)
      known.erase(entry);
  }
}

// Each cell has cut the junction into ports by itself. Where the meshes do not match, the two may
// differ a little, so a port is linked to the nearest of the other side.
void CircuitBuilder::link(MPI_Comm comm)
{
  std::vector<Side> offers;
  for (auto &[rank, message] : mpi::exchange(comm, std::move(of_higher_cells)))
    while (!message.at_end())
      offers.push_back(message.take<Side>());
  const auto by_pair = [](const Side &a, const Side &b)
  { return std::pair(a.lower, a.higher) < std::pair(b.lower, b.higher); };
  std::stable_sort(offers.begin(), offers.end(), by_pair);

  circuit.links.reserve(of_lower_cells.size());
  auto side = of_lower_cells.begin();
  for (Circuit::Cell &cell : circuit.cells)
  {
    cell.first_link = circuit.links.size();
    for (; side != of_lower_cells.end() && side->lower == cell.id; ++side)
    {
      const auto [first, last] = std::equal_range(offers.begin(), offers.end(), *side, by_pair);
      const auto nearest =
          std::min_element(first, last,
                           [&](const Side &a, const Side &b) {
                             return norm(a.centre - side->centre) < norm(b.centre - side->centre);
                           });
      if (nearest == last)
        ++n_unlinked;
      else
        circuit.links.push_back({unknown_of(side->higher, nearest->port), side->other_tag,
                                 side->other_cell, side->port});
    }
    cell.end_link = circuit.links.size();
  }
}
} // namespace emi
