#include "bddc/tailored/tiles.h"

#include "algebra/sparse_tools.h"
#include "bddc/tailored/weak_holders.h"

namespace emi::bddc
{
namespace
{
/// For each vertex of a connected graph, the nearest of some seeds and its distance in edges.
struct NearestSeeds
{
  explicit NearestSeeds(const SparseMatrix &graph)
      : graph(graph), distance(graph.n_rows(), no_index), seed(graph.n_rows(), 0)
  {
  }

  void add(const unsigned vertex)
  {
    distance[vertex] = 0;
    std::vector<unsigned> queue{vertex};
    for (std::size_t next = 0; next < queue.size(); ++next)
    {
      const unsigned i = queue[next];
      seed[i] = n_seeds;
      for (unsigned k = graph.row_start[i]; k < graph.row_start[i + 1]; ++k)
        if (const unsigned j = graph.columns[k]; distance[j] > distance[i] + 1)
        {
          distance[j] = distance[i] + 1;
          queue.push_back(j);
        }
    }
    ++n_seeds;
  }

  unsigned furthest() const
  {
    return std::max_element(distance.begin(), distance.end()) - distance.begin();
  }

  const SparseMatrix &graph;
  std::vector<unsigned> distance;
  std::vector<unsigned> seed;
  unsigned n_seeds = 0;
};

/// For each unknown, the number of its tile.
std::vector<unsigned> find_tiles(const SparseMatrix &matrix, const std::vector<unsigned> &unknowns,
                                 const unsigned most_tiles)
{
  const SparseMatrix graph = submatrix(matrix, unknowns);
  NearestSeeds from_first(graph);
  from_first.add(0);
  NearestSeeds nearest(graph);
  nearest.add(from_first.furthest());
  while (nearest.n_seeds < most_tiles && nearest.distance[nearest.furthest()] > 1)
    nearest.add(nearest.furthest());
  return nearest.seed;
}

/// The faces that are contested, or at which neither holder has mere copies. There even a weak
/// holder conducts along the face, and must follow the other one.
std::vector<char> eligible_groups(const Interface &interface, const std::vector<char> &contested,
                                  const PrimalConstraints &constraints)
{
  const auto &groups = interface.groups();
  const auto is_face = [&](const unsigned g)
  { return constraints.has_mean(g) && groups[g].holders.size() == 2; };
  Vector n_materials(interface.layout());
  for (unsigned p = 0; p < interface.boundaries().size(); ++p)
    for (const Interface::Facet &facet : interface.boundaries()[p].facets)
      if (is_face(facet.group) && contested[facet.group] == 0 &&
          !has_role(interface, p, facet, LocalProblem::Role::copy))
        ++n_materials[groups[facet.group].start];
  n_materials.sum_copies();

  std::vector<char> eligible(groups.size());
  for (unsigned g = 0; g < groups.size(); ++g)
    eligible[g] =
        static_cast<char>(is_face(g) && (contested[g] != 0 || n_materials[groups[g].start] == 2));
  return eligible;
}
} // namespace

void tile_wide_groups(const Interface &interface, const std::vector<char> &contested,
                      const std::vector<char> &rims, PrimalConstraints &constraints)
{
  const auto &groups = interface.groups();
  const std::vector<char> eligible = eligible_groups(interface, contested, constraints);
  const auto is_eligible = [&](const unsigned g) { return eligible[g] != 0; };

  // Each tile lengthens the border of its holders' factors, so a subdomain affords only so many.
  constexpr double unknowns_per_tile = 60;
  constexpr double most_tiles = 200;
  Vector density(interface.layout());
  density = 1.;
  for (unsigned p = 0; p < interface.boundaries().size(); ++p)
  {
    const std::vector<Interface::Facet> &facets = interface.boundaries()[p].facets;
    double area = 0;
    for (const Interface::Facet &facet : facets)
      area += is_eligible(facet.group) ? groups[facet.group].size : 0;
    const double n_tiles =
        std::min(most_tiles, interface.system().parts()[p].matrix->n_rows() / unknowns_per_tile);
    for (const Interface::Facet &facet : facets)
      if (double &least = density[groups[facet.group].start]; is_eligible(facet.group))
        least = std::min(least, n_tiles / area);
  }
  interface.layout().min_copies(density.data());

  // A sheet that is held by one mean can tilt against its rim, so the rim gets several.
  const auto count_tiles = [&](const unsigned g) -> unsigned
  {
    constexpr unsigned most_arcs = 4;
    if (is_eligible(g))
      return std::lround(density[groups[g].start] * groups[g].size);
    return rims[g] != 0 && constraints.has_mean(g) ? std::min(most_arcs, groups[g].size / 2) : 0;
  };

  // The first holder's matrix is the one that connects the group.
  Vector tiles(interface.layout());
  std::map<std::tuple<const SparseMatrix *, std::vector<unsigned>, unsigned>, std::vector<unsigned>>
      known;
  for (unsigned g = 0; g < groups.size(); ++g)
    if (const unsigned n_tiles = count_tiles(g); n_tiles > 1 && interface.is_owned(groups[g]))
    {
      const unsigned part = groups[g].holders[0].part;
      const Interface::Boundary &boundary = interface.boundaries()[part];
      const SparseMatrix &matrix = *interface.system().parts()[part].matrix;
      const std::vector<unsigned> unknowns = pick(boundary.unknowns, boundary.facet_of(g).members);
      std::vector<unsigned> &own = known[{&matrix, unknowns, n_tiles}];
      if (own.empty())
        own = find_tiles(matrix, unknowns, n_tiles);
      std::copy(own.begin(), own.end(), &tiles[groups[g].start]);
    }
  interface.layout().copy_from_owners(tiles.data());

  for (unsigned g = 0; g < groups.size(); ++g)
    if (const double *first = &tiles[groups[g].start]; count_tiles(g) > 1)
      constraints.set_tiles(g, {first, first + groups[g].size});
}
} // namespace emi::bddc
