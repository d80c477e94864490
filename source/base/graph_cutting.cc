#include "base/graph_cutting.h"

#include "base/assertions.h"
#include "base/signal_guard.h"

#include <emi/base/error.h>

#include <metis.h>

#include <algorithm>
#include <array>

namespace emi
{
std::vector<std::vector<unsigned>> cut_graph(const IndexLists &neighbours, const unsigned n_pieces,
                                             const std::vector<unsigned> &weights)
{
  Assert(weights.empty() || weights.size() == neighbours.items.size(),
         ExcMessage("Each edge has a weight, or none has."));
  if (n_pieces < 2)
    return {consecutive(0, neighbours.size())};

  // Numbering the vertices breadth first keeps neighbours together in memory, which speeds METIS.
  std::vector<unsigned> order;
  std::vector<unsigned> number(neighbours.size(), no_index);
  std::vector<idx_t> start{0};
  std::vector<idx_t> adjacent;
  std::vector<idx_t> edge_weights;
  adjacent.reserve(neighbours.items.size() + 1);
  const auto number_of = [&](const unsigned vertex)
  {
    if (number[vertex] == no_index)
    {
      number[vertex] = order.size();
      order.push_back(vertex);
    }
    return static_cast<idx_t>(number[vertex]);
  };
  for (unsigned next = 0, seed = 0; next < number.size(); ++next)
  {
    while (next == order.size())
      number_of(seed++);
    for (const unsigned other : neighbours[order[next]])
      adjacent.push_back(number_of(other));
    if (!weights.empty())
      edge_weights.insert(edge_weights.end(), weights.begin() + neighbours.start[order[next]],
                          weights.begin() + neighbours.start[order[next] + 1]);
    start.push_back(static_cast<idx_t>(adjacent.size()));
  }
  adjacent.push_back(0); // METIS refuses a null pointer, even for a graph with no edges.

  std::array<idx_t, METIS_NOPTIONS> options{};
  METIS_SetDefaultOptions(options.data());
  options[METIS_OPTION_UFACTOR] = 300; // Small cuts matter more than equal sizes.
  auto n = static_cast<idx_t>(order.size());
  auto n_parts = static_cast<idx_t>(n_pieces);
  idx_t n_weights = 1;
  idx_t cut_size = 0;
  std::vector<idx_t> piece_of(n);
  const SignalGuard guard;
  if (METIS_PartGraphKway(&n, &n_weights, start.data(), adjacent.data(), nullptr, nullptr,
                          weights.empty() ? nullptr : edge_weights.data(), &n_parts, nullptr,
                          nullptr, options.data(), &cut_size, piece_of.data()) != METIS_OK)
    throw Error(Status::other,
                "METIS could not split a mesh. Set 'Solver/BDDC/Split bath' to false.");

  std::vector<std::vector<unsigned>> pieces(n_pieces);
  for (unsigned vertex = 0; vertex < number.size(); ++vertex)
    pieces[piece_of[number[vertex]]].push_back(vertex);
  pieces.erase(
      std::remove_if(pieces.begin(), pieces.end(), [](const auto &list) { return list.empty(); }),
      pieces.end());
  return pieces;
}
} // namespace emi
