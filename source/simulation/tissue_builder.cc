#include "simulation/tissue_builder.h"

#include "base/machine.h"
#include "base/slices.h"
#include "base/text.h"
#include "geometry/mesh_digest.h"
#include "geometry/placement.h"
#include "geometry/stored_geometry.h"
#include "parameters/plausibility.h"
#include "reduction/mesh_stream.h"
#include "resolution/contact_checks.h"

#include <emi/base/registry.h>

namespace emi
{
namespace
{
/// No method needs less, so a tissue that fails by this figure cannot run.
constexpr double least_bytes_per_unknown = 400;

/// Likewise for a reduced tissue.
constexpr double least_bytes_per_reduced_subdomain = 2000;
} // namespace

Splitting::Splitting(const Parameters &root, const bool solver_needs_pieces)
{
  const Parameters bddc = root.subsection("Solver").subsection("BDDC");
  splits_bath = bddc.flag(
      "Split bath", true,
      "Whether the bath is cut into cell-sized subdomains. It also spreads the bath over the "
      "ranks for the other methods.");
  const bool cuts = splits_bath && solver_needs_pieces;
  largest_piece = bddc.unused(!cuts).integer(
      "Largest subdomain", 5000, {0, 1e9},
      "With a split bath, a cell or a piece of bath with more unknowns than this (in 2D, eight "
      "times as many) is cut into several subdomains, and so is a fibre. With 0, none is.");
  if (!cuts)
    largest_piece = 0;
}

TissueBuilder::TissueBuilder(const Parameters &root)
    : parameters(root.subsection("Tissue")),
      dimension(root.dimension()),
      geometry(Registry<Geometry>::select(parameters, "Geometry", "framed lattice",
                                          "Where the cells and the bath come from.")),
      intracellular(
          read_conductivity(parameters, "Intracellular conductivity", 4, "σ in the cells.")),
      extracellular(
          read_conductivity(parameters, "Extracellular conductivity", 20, "σ in the bath.")),
      degree(parameters.integer(
          "Degree", 1, {1, 3},
          "The degree of the elements: 1 to 3, or 1 to 2 on triangles and tetrahedra.")),
      refinement(parameters.field("Refinement", 0, "", {0, 12},
                                  "How often a cell's own mesh is refined, by the cell's centre."))
{
}

unsigned TissueBuilder::refinement_of(const Site &site) const
{
  const double levels = site.cell == bath ? 0 : refinement({site.centre, site.tag, site.cell, 0.5});
  if (levels != std::floor(levels))
    parameters.refuse("Refinement", concatenate("is ", levels, " for cell ", site.cell,
                                                ", but must be a whole number"));
  return static_cast<unsigned>(levels);
}

void TissueBuilder::check_memory(MPI_Comm comm, const double n_vertices, const Meshes held) const
{
  const bool reduces = held == Meshes::few_at_once;
  const double count =
      reduces ? geometry_outline.n_subdomains : n_vertices * std::pow(degree, dimension);
  const double needed =
      count * (reduces ? least_bytes_per_reduced_subdomain : least_bytes_per_unknown);
  const double available = total_memory(comm);
  constexpr double gibibyte = 1 << 30;
  if (needed > available)
    throw InputError("The tissue has about ", format_number(count, 2),
                     reduces ? " subdomains" : " unknowns", ", which need more than ",
                     format_number(needed / gibibyte, 3), " GiB of memory, but there are ",
                     format_number(available / gibibyte, 3), " GiB. Use fewer cells",
                     reduces ? "" : " or elements, 'Tissue/Resolution = reduced'",
                     ", or more machines.");
}

double TissueBuilder::place(MPI_Comm comm, const bool splits_bath, const Meshes held,
                            const Console &console)
{
  const Geometry::Outline &outline = geometry_outline = geometry->prepare_slice(comm, splits_bath);
  for (const std::string &note : outline.notes)
    console.warn(note);
  check_memory(comm, outline.n_vertices, held);
  if (outline.n_subdomains >= INT32_MAX)
    throw InputError("The tissue has more than the limit of 2³¹ subdomains.");

  const auto n_subdomains = static_cast<std::uint64_t>(outline.n_subdomains);
  const mpi::Slices slices(comm, n_subdomains);
  std::vector<Site> sites;
  std::vector<std::uint8_t> levels;
  double n_vertices = 0;
  double largest = 0;
  const auto find_sites = [&]
  {
    for (std::size_t k = 0; k < slices.size(); ++k)
    {
      Site &site =
          sites.emplace_back(geometry->site(static_cast<std::int64_t>(slices.first() + k)));
      levels.push_back(refinement_of(site));
      site.n_vertices = std::ldexp(site.n_vertices, static_cast<int>(dimension * levels.back()));
      n_vertices += site.n_vertices;
      largest = std::max(largest, site.n_vertices);
    }
  };
  mpi::collectively(comm, find_sites);
  // Refinement multiplies the elements by that much, but the vertices by less.
  const double at_once =
      held == Meshes::few_at_once ? mpi::max(comm, largest) : mpi::sum(comm, n_vertices);
  check_memory(comm, at_once / 2, Meshes::all_at_once);

  own_ids = place_subdomains(comm, sites);
  own_refinements = mpi::SliceAccess(comm, n_subdomains, own_ids).fetch(levels);
  return mpi::sum(comm, n_vertices);
}

TissueBuilder::Survey TissueBuilder::survey(MPI_Comm comm, const Meshes held)
{
  // From whole beats of random tissue, which needs the most.
  constexpr double at_start = 3e8;
  constexpr double for_unknown = 4500;
  constexpr double for_reduced_subdomain = 25000;
  const double n_unknowns =
      place(comm, true, held, Console(comm, nullptr, nullptr)) * std::pow(degree, dimension);
  const double in_full = at_start + for_unknown * n_unknowns;
  return {held == Meshes::few_at_once
              ? 2 * at_start + for_reduced_subdomain * outline().n_subdomains
              : in_full,
          in_full,
          dynamic_cast<const StoredGeometry *>(geometry.get()) != nullptr
              ? std::optional(digest_of(comm, geometry->build(comm, own_ids)))
              : std::nullopt};
}

std::vector<SubdomainMesh> TissueBuilder::meshes_of(MPI_Comm comm,
                                                    const std::vector<std::int64_t> &ids) const
{
  std::vector<SubdomainMesh> meshes = geometry->build(comm, ids);
  std::sort(meshes.begin(), meshes.end(),
            [](const SubdomainMesh &a, const SubdomainMesh &b) { return a.id < b.id; });
  if (mpi::any(comm, !std::equal(meshes.begin(), meshes.end(), ids.begin(), ids.end(),
                                 [](const SubdomainMesh &mesh, const std::int64_t id)
                                 { return mesh.id == id; })))
    parameters.refuse("Geometry", "did not build one mesh for each id that it was asked for");
  for (SubdomainMesh &mesh : meshes)
    mesh.refinement +=
        outline().builds_on_demand
            ? refinement_of(geometry->site(mesh.id))
            : own_refinements[std::lower_bound(own_ids.begin(), own_ids.end(), mesh.id) -
                              own_ids.begin()];
  return meshes;
}

void TissueBuilder::describe(Material &material) const
{
  material.intracellular_conductivity = intracellular;
  material.extracellular_conductivity = extracellular;
}

std::unique_ptr<Tissue> TissueBuilder::build(MPI_Comm comm, const Material &material,
                                             const Splitting &splitting, const Console &console)
{
  place(comm, splitting.splits_bath, Meshes::all_at_once, console);
  auto tissue = std::make_unique<Tissue>(
      comm, meshes_of(comm, own_ids),
      Tissue::Settings{dimension, degree, outline().bridged_gap, splitting.largest_piece},
      material);
  check_contacts(*tissue, console);
  return tissue;
}

MeshSource TissueBuilder::stream(MPI_Comm comm, const Console &console)
{
  place(comm, true, Meshes::few_at_once, console);
  return {own_ids,
          [this, comm](const std::vector<std::int64_t> &ids)
          { return meshes_of(outline().builds_on_demand ? MPI_COMM_SELF : comm, ids); },
          outline(),
          {dimension, degree, outline().bridged_gap, 0}};
}

void TissueBuilder::add_regions(Membrane &membrane) const
{
  if (const auto &replacement = outline().replacement)
    membrane.make_passive(replacement->tag, replacement->myocyte_tag);
}
} // namespace emi
