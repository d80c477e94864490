#pragma once

#include "base/console.h"
#include "membrane/membrane.h"

#include <emi/base/parameters.h>
#include <emi/discretization/tissue.h>

namespace emi
{
struct MeshSource;

/// How the tissue is divided into subdomains, by the subsection `Solver/BDDC`.
struct Splitting
{
  Splitting(const Parameters &root, bool solver_needs_pieces);

  bool splits_bath;
  unsigned largest_piece; ///< See Tissue::Settings.
};

/// Reads the subsection `Tissue`, and goes from a geometry to this rank's part of the tissue.
class TissueBuilder
{
public:
  explicit TissueBuilder(const Parameters &root);

  /// Sets the conductivities of @p material.
  void describe(Material &material) const;

  /// How many of the meshes must fit into memory.
  enum class Meshes
  {
    all_at_once,
    few_at_once
  };

  /// With all meshes at once. Collective.
  std::unique_ptr<Tissue> build(MPI_Comm comm, const Material &material, const Splitting &splitting,
                                const Console &console);

  /// What builds a few of this rank's meshes at a time. It refers to this object. Collective.
  MeshSource stream(MPI_Comm comm, const Console &console);

  /// Its figures for memory are on the safe side, and far rougher than those of `--validate`.
  struct Survey
  {
    double bytes = 0;
    double bytes_in_full = 0; ///< With the full resolution.

    /// Of the elements with their tags and cells, if the geometry has read them from files.
    std::optional<std::uint64_t> digest;
  };

  /// In place of either: only reads and checks the geometry. Collective.
  Survey survey(MPI_Comm comm, Meshes held);

  /// Of the geometry, after any of those.
  const Geometry::Outline &outline() const { return geometry_outline; }

  /// Likewise: adds the regions that the geometry itself brings.
  void add_regions(Membrane &membrane) const;

private:
  /// Prepares the geometry, and finds this rank's subdomains. Returns the vertices of all, roughly.
  double place(MPI_Comm comm, bool splits_bath, Meshes held, const Console &console);
  std::vector<SubdomainMesh> meshes_of(MPI_Comm comm, const std::vector<std::int64_t> &ids) const;
  unsigned refinement_of(const Site &site) const;
  void check_memory(MPI_Comm comm, double n_vertices, Meshes held) const;

  Parameters parameters;
  unsigned dimension;
  std::unique_ptr<Geometry> geometry;
  Field intracellular;
  Field extracellular;
  unsigned degree;
  Field refinement;
  Geometry::Outline geometry_outline;
  std::vector<std::int64_t> own_ids; ///< Ascending.
  std::vector<std::uint8_t> own_refinements;
};
} // namespace emi
