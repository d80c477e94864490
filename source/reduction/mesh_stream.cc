#include "reduction/mesh_stream.h"

#include "base/indices.h"
#include "discretization/neighbourhood.h"
#include "geometry/mesh_message.h"
#include "reduction/sampled_mesh.h"

#include <unordered_set>
#include <utility>

namespace emi
{
namespace
{
/// So many meshes are built at a time.
constexpr std::size_t most_at_once = 256;

/// A larger parcel has fewer subdomains around it for its size, but takes more memory.
constexpr double vertices_per_parcel = 4e5;

template <typename T, typename Visitor>
void for_each_few(const std::vector<T> &all, const Visitor &visit)
{
  for (std::size_t first = 0; first < all.size(); first += most_at_once)
    visit(std::vector<T>(&all[first], all.data() + std::min(first + most_at_once, all.size())));
}

/// The mesh has not been checked yet.
double largest_element(const SubdomainMesh &mesh)
{
  double size = 0;
  const std::size_t n = std::max(mesh.corners_per_element, 1U);
  for (std::size_t first = 0; first + n <= mesh.corners.size(); first += n)
  {
    Box box;
    for (std::size_t c = first; c < first + n; ++c)
      if (mesh.corners[c] < mesh.vertices.size())
        box.include(mesh.vertices[mesh.corners[c]]);
    size = std::max(size, box.empty() ? 0 : box.diameter());
  }
  return size;
}
} // namespace

MeshStream::MeshStream(MPI_Comm comm, MeshSource mesh_source)
    : source(std::move(mesh_source)), pool(source.settings, triangulate_samples)
{
  if (!outline().builds_on_demand)
    kept = source.build(source.ids);
  const auto add_all = [&](const std::vector<SubdomainMesh> &meshes)
  {
    for (const SubdomainMesh &mesh : meshes)
      add_item(mesh, mpi::rank(comm));
  };
  mpi::collectively(comm,
                    [&]
                    {
                      list.reserve(n_own());
                      add_all(kept);
                      if (outline().builds_on_demand)
                        for_each_few(source.ids, [&](const std::vector<std::int64_t> &ids)
                                     { add_all(source.build(ids)); });
                    });
  tree = tree_of_items();
  if (mpi::size(comm) > 1)
  {
    fetch_neighbours(comm);
    tree = tree_of_items();
  }
}

void MeshStream::add_item(const SubdomainMesh &mesh, const int rank)
{
  Box box;
  for (const Point &vertex : mesh.vertices)
    box.include(vertex);
  if (mesh.cell == bath)
    own_bath.include(box);
  const double gap = settings().bridged_gap;
  const double margin = 1e-5 * box.diameter() + (gap > 0 ? gap * largest_element(mesh) : 0);
  list.push_back({mesh.id, mesh.cell, mesh.tags.empty() ? 0 : mesh.tags[0], box.widened(margin),
                  std::ldexp(static_cast<float>(mesh.vertices.size()),
                             static_cast<int>(settings().dimension * mesh.refinement)),
                  rank, false});
}

BoxTree MeshStream::tree_of_items() const
{
  std::vector<Box> boxes;
  boxes.reserve(list.size());
  for (const Item &item : list)
    boxes.push_back(item.reach);
  return BoxTree(boxes);
}

void MeshStream::fetch_neighbours(MPI_Comm comm)
{
  const std::map<int, std::set<unsigned>> wanted =
      wanted_by_others(comm, tree, list.size(), [&](const unsigned i) { return list[i].reach; });
  mpi::Mail mail;
  for (const auto &[rank, numbers] : wanted)
    for (const unsigned i : numbers)
    {
      list[i].is_shared = true;
      mail[rank] << list[i];
      if (!outline().builds_on_demand)
        mail[rank] << std::as_const(kept[i]);
    }
  for (auto &[rank, message] : mpi::exchange(comm, std::move(mail)))
    while (!message.at_end())
    {
      list.push_back(message.take<Item>());
      if (!outline().builds_on_demand)
        message >> kept.emplace_back();
    }
}

std::vector<std::vector<unsigned>> MeshStream::parcels() const
{
  std::vector<std::vector<unsigned>> done;
  std::vector<std::vector<unsigned>> open{consecutive(0, n_own())};
  while (!open.empty())
  {
    std::vector<unsigned> parcel = std::move(open.back());
    open.pop_back();
    Box centres;
    Point sizes(1e-30, 1e-30, 1e-30);
    double n_vertices = 0;
    for (const unsigned i : parcel)
    {
      centres.include(list[i].reach.centre());
      sizes = sizes + (list[i].reach.upper - list[i].reach.lower);
      n_vertices += list[i].n_vertices;
    }
    if (n_vertices <= vertices_per_parcel || parcel.size() == 1)
    {
      std::sort(parcel.begin(), parcel.end());
      done.push_back(std::move(parcel));
      continue;
    }
    // Across the axis along which the most subdomains lie in a row.
    const auto row = [&](const unsigned d)
    { return (centres.upper[d] - centres.lower[d]) / sizes[d]; };
    unsigned axis = 0;
    for (unsigned d = 1; d < settings().dimension; ++d)
      axis = row(d) > row(axis) ? d : axis;
    const auto middle = parcel.begin() + static_cast<std::ptrdiff_t>(parcel.size() / 2);
    std::nth_element(parcel.begin(), middle, parcel.end(),
                     [&](const unsigned a, const unsigned b)
                     {
                       return std::pair(list[a].reach.centre()[axis], a) <
                              std::pair(list[b].reach.centre()[axis], b);
                     });
    open.emplace_back(middle, parcel.end());
    open.emplace_back(parcel.begin(), middle);
  }
  return done;
}

std::vector<SubdomainMesh> MeshStream::meshes(const std::vector<unsigned> &wanted) const
{
  if (!outline().builds_on_demand)
    return pick(kept, wanted);
  std::vector<std::int64_t> ids;
  for (const unsigned i : wanted)
    ids.push_back(list[i].id);
  return source.build(ids);
}

void MeshStream::load(const std::vector<unsigned> &parcel)
{
  const auto by_id = [&](const unsigned a, const unsigned b) { return list[a].id < list[b].id; };
  std::vector<std::vector<unsigned>> around(parcel.size());
  std::unordered_set<unsigned> needed(parcel.begin(), parcel.end());
  for (std::size_t k = 0; k < parcel.size(); ++k)
  {
    std::vector<unsigned> &others = around[k];
    tree.find(list[parcel[k]].reach, others);
    others.erase(std::remove(others.begin(), others.end(), parcel[k]), others.end());
    if (!others.empty() && others.back() >= n_own())
      std::sort(others.begin(), others.end(), by_id);
    needed.insert(others.begin(), others.end());
  }

  for (auto entry = loaded.begin(); entry != loaded.end();)
    entry = needed.erase(entry->first) == 0 ? loaded.erase(entry) : std::next(entry);
  pool.drop_unused();
  std::vector<unsigned> missing(needed.begin(), needed.end());
  std::sort(missing.begin(), missing.end(), by_id);
  const auto load_chunk = [&](const std::vector<unsigned> &chunk)
  {
    const std::vector<SubdomainMesh> built = meshes(chunk);
    for (std::size_t k = 0; k < chunk.size(); ++k)
    {
      auto [subdomain, original] = pool.add(built[k]);
      PlacedSurface surface{original->space->surface,
                            SubdomainAccess::shift(subdomain),
                            subdomain.id(),
                            subdomain.cell(),
                            subdomain.tag(),
                            list[chunk[k]].rank,
                            {}};
      loaded.emplace(
          chunk[k],
          Loaded{std::move(subdomain), std::move(surface), original->number, original->recurs, {}});
    }
  };
  for_each_few(missing, load_chunk);
  for (std::size_t k = 0; k < parcel.size(); ++k)
    loaded.at(parcel[k]).around = std::move(around[k]);
}

std::vector<const PlacedSurface *> MeshStream::surfaces_around(const unsigned item) const
{
  std::vector<const PlacedSurface *> surfaces;
  for (const unsigned other : loaded.at(item).around)
    surfaces.push_back(&loaded.at(other).surface);
  return surfaces;
}

void add_offset(ShapeKey &key, const PlacedSurface &own, const PlacedSurface &other)
{
  // Coarser than the rounding of coordinates in a tissue of some cm.
  for (const double length : 1e7 / own.shape->largest_face * (other.shift - own.shift))
    key.push_back(std::llrint(length));
}
} // namespace emi
