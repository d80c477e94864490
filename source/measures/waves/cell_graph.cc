#include "measures/waves/cell_graph.h"

#include "base/assertions.h"
#include "base/slices.h"

namespace emi
{
namespace
{
/// The rank that has each of the cells with the numbers @p wanted.
std::vector<int> ranks_of(MPI_Comm comm, const std::vector<std::int64_t> &own,
                          const std::vector<std::int64_t> &wanted)
{
  const std::uint64_t n_cells =
      1 + mpi::max(comm, own.empty() ? 0 : *std::max_element(own.begin(), own.end()));
  const std::vector<int> slice =
      mpi::SliceAccess(comm, n_cells, own).deliver(std::vector<int>(own.size(), mpi::rank(comm)));
  return mpi::SliceAccess(comm, n_cells, wanted).fetch(slice);
}

/// A cleft can pass a wave on, whatever the junction beside it conducts. It gets a negative one.
float strength_of(const Junction &junction)
{
  return junction.has_cleft ? -1 : static_cast<float>(junction.conductance);
}
} // namespace

CellGraph::CellGraph(const RunView &run)
{
  MPI_Comm comm = run.communicator();
  for (const CellOutline &cell : run.cells())
    numbers.push_back(cell.number);
  const std::vector<std::int64_t> own = numbers;
  std::vector<unsigned> ascending = consecutive(0, own.size());
  std::sort(ascending.begin(), ascending.end(),
            [&](const unsigned a, const unsigned b) { return own[a] < own[b]; });
  const std::vector<std::int64_t> sorted = pick(own, ascending);
  const auto index_of = [&](const std::int64_t number)
  {
    const auto found = std::lower_bound(sorted.begin(), sorted.end(), number);
    return found != sorted.end() && *found == number ? ascending[found - sorted.begin()]
                                                     : ghost_for(number);
  };

  std::vector<Link> links;
  const auto add_links = [&](const unsigned a, const unsigned b, const Junction &junction)
  {
    links.push_back({a, b, strength_of(junction), junction.capacitance});
    links.push_back({b, a, strength_of(junction), junction.capacitance});
  };
  std::vector<Junction> crossing;
  std::vector<std::int64_t> far_ends;
  for (const Junction &junction : run.junctions())
  {
    const auto [a, b] =
        pairs.emplace_back(std::array{index_of(junction.cells[0]), index_of(junction.cells[1])});
    Assert(a < own.size(), ExcMessage("A junction is on the rank of its first cell."));
    add_links(a, b, junction);
    if (b < own.size())
      continue;
    crossing.push_back(junction);
    far_ends.push_back(junction.cells[1]);
  }

  const std::vector<int> ranks = ranks_of(comm, own, far_ends);
  mpi::Mail mail;
  std::set<std::pair<unsigned, int>> watched;
  for (std::size_t k = 0; k < crossing.size(); ++k)
  {
    mail[ranks[k]] << crossing[k];
    watched.emplace(index_of(crossing[k].cells[0]), ranks[k]);
  }
  for (auto &[source, message] : mpi::exchange(comm, std::move(mail)))
    while (!message.at_end())
    {
      const auto junction = message.take<Junction>();
      const unsigned a = index_of(junction.cells[0]);
      const unsigned b = index_of(junction.cells[1]);
      add_links(a, b, junction);
      watched.emplace(b, source);
    }
  watchers.insert(watched.begin(), watched.end());
  list_neighbours(std::move(links), own.size());
  connect_ranks(comm);
}

unsigned CellGraph::ghost_for(const std::int64_t number)
{
  const auto [entry, is_new] = ghosts.emplace(number, numbers.size());
  if (is_new)
    numbers.push_back(number);
  return entry->second;
}

void CellGraph::list_neighbours(std::vector<Link> links, const unsigned n_own)
{
  // Against the load of a cell's other junctions, one that is this much weaker cannot excite it.
  constexpr float weakest_share = 1e-4F;
  std::vector<unsigned> sources(links.size());
  std::transform(links.begin(), links.end(), sources.begin(), [](const Link &l) { return l.from; });
  IndexLists of_cells = IndexLists::places_of(sources, size());
  for (unsigned cell = 0; cell < size(); ++cell)
  {
    std::sort(of_cells.items.begin() + of_cells.start[cell],
              of_cells.items.begin() + of_cells.start[cell + 1],
              [&](const unsigned a, const unsigned b)
              { return numbers[links[a].to] < numbers[links[b].to]; });
    float strongest = 0;
    for (const unsigned k : of_cells[cell])
      strongest = std::max(strongest, links[k].strength);
    IndexLists &lists = cell < n_own ? touching : around_ghosts;
    for (const unsigned k : of_cells[cell])
    {
      lists.items.push_back(links[k].to);
      capacitances.push_back(links[k].capacitance);
      conducts.push_back(links[k].strength < 0 || links[k].strength > weakest_share * strongest);
    }
    lists.close();
  }
}

void CellGraph::connect_ranks(MPI_Comm comm)
{
  std::vector<unsigned> cells;
  for (unsigned cell = 0; cell < size(); ++cell)
    if (cell >= n_own() || watchers.count(cell) > 0)
      cells.push_back(cell);
  const std::vector<std::int64_t> named = pick(numbers, cells);
  const std::vector<GlobalIndex> indices(named.begin(), named.end());
  layout = IndexLayout(comm, indices);
  at_edges = pick(cells, places_in(layout.positions(indices), cells.size()));
}

double CellGraph::capacitive_charge(const unsigned cell, const std::vector<double> &voltages) const
{
  double charge = 0;
  for (unsigned k = touching.start[cell]; k < touching.start[cell + 1]; ++k)
    charge += capacitances[k] * std::fmax(voltages[touching.items[k]] - voltages[cell], 0.);
  return charge;
}

void CellGraph::fill_ghosts(std::vector<double> &values, const unsigned width) const
{
  values.resize(std::size_t{size()} * width);
  std::vector<double> copies(at_edges.size());
  for (unsigned w = 0; w < width; ++w)
  {
    for (std::size_t k = 0; k < copies.size(); ++k)
      copies[k] = at_edges[k] < n_own() ? values[std::size_t{at_edges[k]} * width + w] : 0;
    layout.sum_copies(copies.data());
    for (std::size_t k = 0; k < copies.size(); ++k)
      values[std::size_t{at_edges[k]} * width + w] = copies[k];
  }
}

void CellGraph::add_ghosts(std::vector<double> &values) const
{
  std::vector<double> copies = pick(values, at_edges);
  layout.sum_copies(copies.data());
  for (std::size_t k = 0; k < copies.size(); ++k)
    values[at_edges[k]] = copies[k];
}
} // namespace emi
