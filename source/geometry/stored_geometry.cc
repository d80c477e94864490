#include "geometry/stored_geometry.h"

#include "base/machine.h"
#include "geometry/dish/bath_layer.h"
#include "geometry/mesh_message.h"
#include "geometry/readers/raw_mesh.h"
#include "parameters/parameter_meanings.h"
#include "parameters/plausibility.h"

#include <utility>

namespace emi
{
namespace
{
/// Sends off @p parcels, and adds the meshes that come to @p own. These then ascend by id.
void exchange_meshes(MPI_Comm comm, mpi::Mail parcels, std::vector<SubdomainMesh> &own)
{
  for (auto &[rank, parcel] : mpi::exchange(comm, std::move(parcels)))
    while (!parcel.at_end())
      parcel >> own.emplace_back();
  std::sort(own.begin(), own.end(),
            [](const SubdomainMesh &a, const SubdomainMesh &b) { return a.id < b.id; });
}
} // namespace

std::string StoredGeometry::read_source(const Parameters &parameters, const std::string &name,
                                        const std::string &doc)
{
  if (name.empty())
    return parameters.path("File", doc);
  parameters.text("File", "", doc);
  ParameterMeanings::set_digest(parameters, "File", name);
  return name;
}

Geometry::Outline StoredGeometry::read_somehow(MPI_Comm comm)
{
  bool is_shared = false;
  mpi::on_first_rank(comm, [&] { is_shared = can_read_in_slices(); });
  Outline outline;
  try
  {
    if (mpi::any(comm, is_shared))
    {
      read(comm, outline);
      return outline;
    }
  }
  catch (const NeedsWholeFile &)
  {
    outline = {};
  }
  mpi::on_first_rank(comm, [&] { read(MPI_COMM_SELF, outline); });
  outline.bridged_gap = mpi::max(comm, outline.bridged_gap);
  return outline;
}

void StoredGeometry::number_and_deal(MPI_Comm comm)
{
  slices.emplace(comm, mpi::sum<std::uint64_t>(comm, meshes.size()));
  const std::vector<std::uint64_t> ids = mpi::starts_in_order(comm, std::exchange(keys, {}));
  std::vector<SubdomainMesh> read_here = std::exchange(meshes, {});
  mpi::Mail parcels;
  for (std::size_t k = 0; k < ids.size(); ++k)
  {
    SubdomainMesh mesh = std::move(read_here[k]);
    mesh.id = static_cast<std::int64_t>(ids[k]);
    mesh.cell = mesh.cell == bath ? bath : mesh.id;
    if (const int keeper = slices->rank_of(ids[k]); keeper == mpi::rank(comm))
      meshes.push_back(std::move(mesh));
    else
      parcels[keeper] << std::as_const(mesh);
  }
  exchange_meshes(comm, std::move(parcels), meshes);
}

Geometry::Outline StoredGeometry::prepare_slice(MPI_Comm comm, const bool split_bath)
{
  is_split = split_bath;
  memory = total_memory(comm);
  Outline outline = read_somehow(comm);
  number_and_deal(comm);

  first_site = slices->first();
  double largest_cell = 0;
  for (const SubdomainMesh &mesh : meshes)
  {
    Box box;
    for (const Point &vertex : mesh.vertices)
      box.include(vertex);
    if (mesh.cell != bath)
      largest_cell = std::max(largest_cell, box.diameter());
    sites.push_back(
        {box.centre(), static_cast<double>(mesh.vertices.size()), mesh.cell, mesh.tags[0]});
    outline.n_vertices += sites.back().n_vertices;
  }
  outline.n_vertices = mpi::sum(comm, outline.n_vertices);
  outline.n_subdomains = mpi::sum(comm, static_cast<double>(sites.size()));
  if (const std::string doubt = doubt_about_cell_size(mpi::max(comm, largest_cell)); !doubt.empty())
    outline.notes.push_back(scale + " " + doubt);
  return outline;
}

Geometry::Outline StoredGeometry::prepare(MPI_Comm comm, const bool split_bath)
{
  Outline outline = prepare_slice(comm, split_bath);
  sites = mpi::all_gather(comm, sites);
  first_site = 0;
  return outline;
}

void StoredGeometry::add_cell(SubdomainMesh mesh, const Key &key)
{
  mesh.cell = 0;
  meshes.push_back(std::move(mesh));
  keys.push_back({{0, key[0], key[1]}});
}

void StoredGeometry::add_bath(SubdomainMesh mesh, const Key &key)
{
  mesh.cell = bath;
  meshes.push_back(std::move(mesh));
  keys.push_back({{1, key[0], key[1]}});
}

void StoredGeometry::unite_bath(MPI_Comm readers)
{
  mpi::Mail parcels;
  for (; !meshes.empty() && meshes.back().cell == bath; meshes.pop_back(), keys.pop_back())
    parcels[0] << keys.back().key << std::as_const(meshes.back());
  std::map<decltype(mpi::Block::key), SubdomainMesh> by_key;
  for (auto &[rank, parcel] : mpi::exchange(readers, std::move(parcels)))
    while (!parcel.at_end())
    {
      const auto key = parcel.take<decltype(mpi::Block::key)>();
      parcel >> by_key[key];
    }
  std::vector<SubdomainMesh> pieces;
  for (auto &[key, piece] : by_key)
    pieces.push_back(std::move(piece));
  if (!pieces.empty())
    add_bath(united(pieces), {});
}

double StoredGeometry::bath_piece_size(MPI_Comm readers) const
{
  if (!is_split)
    return 1e30;
  double elements_in_cells = 0;
  double n_own = 0;
  for (const SubdomainMesh &mesh : meshes)
    if (mesh.cell != bath)
    {
      elements_in_cells += static_cast<double>(mesh.corners.size()) / mesh.corners_per_element;
      ++n_own;
    }
  const double n_cells = mpi::sum(readers, n_own);
  // A piece touches many cells, so smaller ones make the coarse problem the largest cost.
  return std::max(2 * mpi::sum(readers, elements_in_cells) / n_cells, 100.);
}

std::vector<SubdomainMesh> StoredGeometry::build(MPI_Comm comm,
                                                 const std::vector<std::int64_t> &ids)
{
  mpi::Mail requests;
  for (const std::int64_t id : ids)
    requests[slices->rank_of(id)] << id;
  std::vector<SubdomainMesh> own;
  mpi::Mail parcels;
  for (auto &[rank, request] : mpi::exchange(comm, std::move(requests)))
    while (!request.at_end())
      if (SubdomainMesh mesh = std::move(meshes.at(request.take<std::int64_t>() - slices->first()));
          rank == mpi::rank(comm))
        own.push_back(std::move(mesh));
      else
        parcels[rank] << std::as_const(mesh);
  meshes = {};
  exchange_meshes(comm, std::move(parcels), own);
  return own;
}
} // namespace emi
