#include "stepping/windows/cell_layers.h"

namespace emi
{
CellLayers::CellLayers(const TissueAnatomy &tissue)
{
  std::vector<GlobalIndex> numbers;
  for (const CellOutline &cell : tissue.cells())
    numbers.push_back(cell.number);
  std::vector<GlobalIndex> ends;
  for (const Junction &junction : tissue.junctions())
    ends.insert(ends.end(), junction.cells.begin(), junction.cells.end());
  std::vector<GlobalIndex> all = ends;
  all.insert(all.end(), numbers.begin(), numbers.end());
  std::sort(all.begin(), all.end());
  all.erase(std::unique(all.begin(), all.end()), all.end());
  layout = IndexLayout(tissue.communicator(), std::move(all));
  own = layout.positions(numbers);
  for (const IndexLayout::Neighbour &neighbour : layout.neighbours())
    shared.insert(shared.end(), neighbour.positions.begin(), neighbour.positions.end());

  const std::vector<unsigned> positions = layout.positions(ends);
  neighbours = IndexLists::places_of(positions, layout.size());
  for (unsigned &end : neighbours.items)
    end = positions[end ^ 1U];

  exchanged.assign(layout.size(), 1.);
  for (std::size_t c = 0; c < own.size(); ++c)
    exchanged[own[c]] = tissue.cells()[c].first_node < tissue.cells()[c].end_node ? 1 : 0;
  layout.min_copies(exchanged.data());
  is_layer.assign(exchanged.begin(), exchanged.end());
}

template <typename Visitor>
void CellLayers::share(std::vector<int> &reaches, const Visitor &raised) const
{
  for (const unsigned cell : shared)
    exchanged[cell] = -reaches[cell];
  layout.min_copies(exchanged.data());
  for (const unsigned cell : shared)
    if (const auto largest = static_cast<int>(-exchanged[cell]); largest > reaches[cell])
    {
      reaches[cell] = largest;
      raised(cell);
    }
}

std::vector<int> CellLayers::widen(const std::vector<int> &own_reaches) const
{
  MPI_Comm comm = layout.communicator();
  const int largest = mpi::max(
      comm,
      own_reaches.empty() ? outside : *std::max_element(own_reaches.begin(), own_reaches.end()));
  std::vector<int> reaches(layout.size(), outside);
  std::vector<std::vector<unsigned>> by_reach(largest + 1);
  const auto file = [&](const unsigned cell) { by_reach[reaches[cell]].push_back(cell); };
  for (std::size_t c = 0; c < own.size(); ++c)
    if (reaches[own[c]] = own_reaches[c]; own_reaches[c] != outside)
      file(own[c]);
  share(reaches, file);

  for (int reach = largest; reach >= 0; --reach)
    do
    {
      for (std::vector<unsigned> &waiting = by_reach[reach]; !waiting.empty();)
      {
        const unsigned cell = waiting.back();
        waiting.pop_back();
        for (const unsigned other : neighbours[cell])
          if (const int left = is_layer[other] ? reach - 1 : reach; left > reaches[other])
          {
            reaches[other] = left;
            file(other);
          }
      }
      share(reaches, file);
    } while (mpi::any(comm, !by_reach[reach].empty()));
  return pick(reaches, own);
}
} // namespace emi
