#pragma once

#include "algebra/distributed/index_layout.h"
#include "base/indices.h"

#include <emi/output/output.h>

#include <unordered_map>

namespace emi
{
/**
 * Which cells touch. This rank's cells have the indices of RunView::cells(). The ghosts follow
 * them: those are the cells of other ranks that touch one of these.
 */
class CellGraph
{
public:
  /// Collective, as are the members that reach the ghosts.
  explicit CellGraph(const RunView &run);

  MPI_Comm communicator() const { return layout.communicator(); }
  unsigned n_own() const { return touching.size(); }
  unsigned size() const { return numbers.size(); }
  std::int64_t number(const unsigned cell) const { return numbers[cell]; }

  /// Calls `visit(neighbour)` for those through which a wave can come to an own @p cell.
  template <typename Visitor>
  void for_each_coupled(const unsigned cell, const Visitor &visit) const
  {
    for (unsigned k = touching.start[cell]; k < touching.start[cell + 1]; ++k)
      if (conducts[k])
        visit(touching.items[k]);
  }

  /// Calls `visit(neighbour)` for all that touch an own @p cell.
  template <typename Visitor>
  void for_each_neighbour(const unsigned cell, const Visitor &visit) const
  {
    for (const unsigned other : touching[cell])
      visit(other);
  }

  /// Calls `visit(own_cell)` for those that touch a @p cell, which may be a ghost.
  template <typename Visitor>
  void for_each_own_neighbour(const unsigned cell, const Visitor &visit) const
  {
    for (const unsigned other : cell < n_own() ? touching[cell] : around_ghosts[cell - n_own()])
      if (other < n_own())
        visit(other);
  }

  /// The charge in nC that the junctions' capacitances have brought to an own @p cell, from the
  /// cells whose @p voltages are higher. Those must have the ghosts' too.
  double capacitive_charge(unsigned cell, const std::vector<double> &voltages) const;

  /// The two cells of each of RunView::junctions().
  const std::vector<std::array<unsigned, 2>> &junctions() const { return pairs; }

  /// Takes @p width values for each own cell, and gives the ghosts theirs.
  void fill_ghosts(std::vector<double> &values, unsigned width = 1) const;

  /// Adds the values of the ghosts to those of the cells that they stand for.
  void add_ghosts(std::vector<double> &values) const;

  /// Sends items with an own `cell` to the ranks that have it as a ghost. Returns those that come.
  template <typename Item>
  std::vector<Item> tell_ghosts(const std::vector<Item> &items) const
  {
    if (mpi::size(communicator()) == 1)
      return {};
    mpi::Mail mail;
    for (const Item &item : items)
      for (auto [entry, end] = watchers.equal_range(item.cell); entry != end; ++entry)
        mail[entry->second] << numbers[item.cell] << item;
    std::vector<Item> received;
    for (auto &[source, message] : mpi::exchange(communicator(), std::move(mail)))
      while (!message.at_end())
      {
        const unsigned ghost = ghosts.at(message.template take<std::int64_t>());
        received.emplace_back(message.template take<Item>()).cell = ghost;
      }
    return received;
  }

private:
  /// One direction of a junction.
  struct Link
  {
    unsigned from;
    unsigned to;
    float strength;
    float capacitance;
  };

  unsigned ghost_for(std::int64_t number);
  void list_neighbours(std::vector<Link> links, unsigned n_own);
  void connect_ranks(MPI_Comm comm);

  std::vector<std::int64_t> numbers;
  std::unordered_map<std::int64_t, unsigned> ghosts; ///< By their numbers.
  std::unordered_multimap<unsigned, int> watchers;   ///< The ranks that have a cell as a ghost.
  std::vector<std::array<unsigned, 2>> pairs;
  IndexLists touching;             ///< For each own cell, by ascending number.
  std::vector<bool> conducts;      ///< For each item of those lists.
  std::vector<float> capacitances; ///< Likewise.
  IndexLists around_ghosts;

  IndexLayout layout;             ///< Of the ghosts, and of the cells that are ghosts elsewhere.
  std::vector<unsigned> at_edges; ///< The cell at each position of that layout.
};
} // namespace emi
