#include "discretization/neighbourhood.h"

#include "algebra/distributed/index_layout.h"
#include "algebra/sparse_tools.h"
#include "discretization/space.h"

#include <numeric>
#include <tuple>

namespace emi
{
namespace
{
void write(mpi::Message &message, const PlacedSurface &surface, const Box &reach)
{
  const Surface &shape = *surface.shape;
  message << reach << surface.shift << surface.id << surface.cell << surface.tag << surface.rank
          << surface.indices << shape.points << shape.face_nodes << shape.normals << shape.is_cut
          << shape.element().n_corners << shape.element().degree;
}

PlacedSurface read(mpi::Message &message, Box &reach)
{
  PlacedSurface surface{};
  const auto shape = std::make_shared<Surface>();
  unsigned n_corners = 0;
  unsigned degree = 0;
  message >> reach >> surface.shift >> surface.id >> surface.cell >> surface.tag >> surface.rank >>
      surface.indices >> shape->points >> shape->face_nodes >> shape->normals >> shape->is_cut >>
      n_corners >> degree;
  shape->build_search_tree(n_corners, degree);
  surface.shape = shape;
  return surface;
}

} // namespace

std::vector<std::pair<unsigned, unsigned>> common_nodes(const PlacedSurface &own,
                                                        const PlacedSurface &other)
{
  const double tolerance = std::min(own.tolerance(), other.tolerance());
  const Surface &shape = *other.shape;
  const Box reach = shape.box.widened(tolerance);
  std::vector<std::pair<unsigned, unsigned>> pairs;
  std::vector<unsigned> faces;
  for (unsigned node = 0; node < own.shape->points.size(); ++node)
  {
    const Point p = own.shape->points[node] + (own.shift - other.shift);
    if (!reach.contains(p))
      continue;
    shape.face_boxes.find(Box{p, p}.widened(tolerance), faces);
    for (const unsigned face : faces)
    {
      const unsigned *last = shape.nodes_of(face) + shape.element().n_nodes();
      const unsigned *match =
          std::find_if(shape.nodes_of(face), last,
                       [&](const unsigned n) { return norm(shape.points[n] - p) <= tolerance; });
      if (match != last)
      {
        pairs.emplace_back(node, *match);
        break;
      }
    }
  }
  return pairs;
}

Neighbourhood::Neighbourhood(MPI_Comm comm, const std::vector<Subdomain> &subdomains,
                             const double bridged_gap, const bool bath_only)
{
  for (const Subdomain &subdomain : subdomains)
  {
    const Space &space = SubdomainAccess::space(subdomain);
    surfaces.push_back({space.surface, SubdomainAccess::shift(subdomain), subdomain.id(),
                        subdomain.cell(), subdomain.tag(), mpi::rank(comm),
                        pick(subdomain.indices(), space.surface_dofs)});
    boxes.push_back(bath_only && subdomain.cell() != bath ? Box()
                                                          : surfaces.back().reach(bridged_gap));
  }
  tree = BoxTree(boxes);
  if (mpi::size(comm) > 1)
  {
    fetch_remote_surfaces(comm);
    tree = BoxTree(boxes);
  }
}

std::map<int, std::set<unsigned>> wanted_by_others(MPI_Comm comm, const BoxTree &tree,
                                                   const unsigned n_boxes,
                                                   const std::function<Box(unsigned)> &box_of)
{
  // Boxes around whole ranks overlap widely, so ranks first ask with the boxes of their subdomains.
  Box all;
  for (unsigned i = 0; i < n_boxes; ++i)
    all.include(box_of(i));
  const BoxTree ranks(mpi::all_gather<Box>(comm, {all}));
  std::vector<unsigned> found;
  mpi::Mail questions;
  for (unsigned i = 0; i < n_boxes; ++i)
    if (const Box box = box_of(i); !box.empty())
    {
      ranks.find(box, found);
      for (const unsigned rank : found)
        if (static_cast<int>(rank) != mpi::rank(comm))
          questions[static_cast<int>(rank)] << box;
    }

  std::map<int, std::set<unsigned>> wanted;
  for (auto &[rank, question] : mpi::exchange(comm, std::move(questions)))
    while (!question.at_end())
    {
      tree.find(question.take<Box>(), found);
      wanted[rank].insert(found.begin(), found.end());
    }
  return wanted;
}

void Neighbourhood::fetch_remote_surfaces(MPI_Comm comm)
{
  mpi::Mail answers;
  for (const auto &[rank, wanted] :
       wanted_by_others(comm, tree, boxes.size(), [&](const unsigned s) { return boxes[s]; }))
    for (const unsigned s : wanted)
      write(answers[rank], surfaces[s], boxes[s]);

  for (auto &[rank, answer] : mpi::exchange(comm, std::move(answers)))
    while (!answer.at_end())
      surfaces.push_back(read(answer, boxes.emplace_back()));
}

std::vector<const PlacedSurface *> Neighbourhood::around(const unsigned subdomain) const
{
  std::vector<unsigned> found;
  if (!boxes[subdomain].empty())
    tree.find(boxes[subdomain], found);
  std::vector<const PlacedSurface *> others;
  for (const unsigned s : found)
    if (s != subdomain)
      others.push_back(&surfaces[s]);
  std::sort(others.begin(), others.end(),
            [](const auto *a, const auto *b) { return a->id < b->id; });
  return others;
}

std::pair<GlobalIndex, GlobalIndex> number_unknowns(MPI_Comm comm,
                                                    std::vector<Subdomain> &subdomains)
{
  // An unknown is first named by its subdomain and its number there. The lowest name wins.
  for (Subdomain &subdomain : subdomains)
  {
    std::vector<GlobalIndex> &names = SubdomainAccess::indices(subdomain);
    names.resize(SubdomainAccess::space(subdomain).n_dofs());
    std::iota(names.begin(), names.end(), static_cast<GlobalIndex>(subdomain.id()) << 32);
  }

  const Neighbourhood pieces(comm, subdomains, 0, true);
  std::map<std::tuple<const Surface *, const Surface *, std::array<std::int64_t, 3>>,
           std::vector<std::pair<unsigned, unsigned>>>
      known;
  const auto pairs_of = [&](const PlacedSurface &own, const PlacedSurface &other) -> const auto &
  {
    const auto [pairs, is_new] =
        known.try_emplace({own.shape.get(), other.shape.get(), relative_position(own, other)});
    if (is_new)
      pairs->second = common_nodes(own, other);
    return pairs->second;
  };

  std::vector<GlobalIndex> held;
  for (unsigned s = 0; s < subdomains.size(); ++s)
  {
    std::vector<GlobalIndex> &names = SubdomainAccess::indices(subdomains[s]);
    const std::vector<unsigned> &dofs = SubdomainAccess::space(subdomains[s]).surface_dofs;
    for (const PlacedSurface *other : pieces.around(s))
      if (other->id < subdomains[s].id())
        for (const auto &[node, twin] : pairs_of(pieces.own(s), *other))
          names[dofs[node]] = std::min(names[dofs[node]], other->indices[twin]);
    held.insert(held.end(), names.begin(), names.end());
  }

  std::stable_sort(held.begin(), held.end());
  held.erase(std::unique(held.begin(), held.end()), held.end());
  const IndexLayout layout(comm, std::move(held));
  const std::vector<GlobalIndex> numbers = layout.consecutive_numbers();
  for (Subdomain &subdomain : subdomains)
    SubdomainAccess::indices(subdomain) = pick(numbers, layout.positions(subdomain.indices()));
  const GlobalIndex first = mpi::offset(comm, layout.n_owned());
  return {first, first + layout.n_owned()};
}
} // namespace emi
