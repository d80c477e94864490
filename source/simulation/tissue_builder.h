#pragma once

#include "membrane/membrane.h"
#include "membrane/stimuli.h"
#include "reduction/lengths.h"
#include "resolution/discrete_tissue.h"

#include <emi/base/parameters.h>
#include <emi/discretization/tissue.h>

namespace emi
{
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

  /// Whether a run takes the tissue from reduce(), and not from build().
  bool reduces() const { return is_reduced; }

  /// The solver that suits the resolution.
  std::string default_method() const { return is_reduced ? "two-level" : "bddc"; }

  /// @p material has the coefficients of the contacts; the conductivities are added here.
  /// Collective.
  std::unique_ptr<Tissue> build(MPI_Comm comm, const Material &material, const Splitting &splitting,
                                const Console &console);

  /// Likewise. It attaches @p membrane and @p stimuli, while it has the meshes.
  std::unique_ptr<DiscreteTissue> reduce(MPI_Comm comm, const Material &material,
                                         Membrane &membrane, Stimuli &stimuli,
                                         const Console &console);

  /// Its figures for memory are on the safe side, and far rougher than estimate_memory().
  struct Survey
  {
    double bytes = 0;
    double bytes_in_full = 0; ///< With the full resolution.

    /// Of the elements with their tags and cells, if the geometry has read them from files.
    std::optional<std::uint64_t> digest;
  };

  /// In place of either: only reads and checks the geometry. Collective.
  Survey survey(MPI_Comm comm);

  /// Of the geometry, after any of those.
  const Geometry::Outline &outline() const { return geometry_outline; }

  /// After build(): adds the regions that the geometry itself brings.
  void add_regions(Membrane &membrane) const;

private:
  /// Prepares the geometry, and finds this rank's subdomains. Returns the vertices of all, roughly.
  double place(MPI_Comm comm, bool splits_bath, bool reduces, const Console &console);
  std::vector<SubdomainMesh> meshes_of(MPI_Comm comm, const std::vector<std::int64_t> &ids) const;
  Material with_conductivities(Material material) const;
  unsigned refinement_of(const Site &site) const;
  void check_memory(MPI_Comm comm, double n_vertices, bool reduces) const;

  Parameters parameters;
  unsigned dimension;
  std::unique_ptr<Geometry> geometry;
  Field intracellular;
  Field extracellular;
  unsigned degree;
  Field refinement;
  bool is_reduced;
  Lengths lengths;
  Geometry::Outline geometry_outline;
  std::vector<std::int64_t> own_ids; ///< Ascending.
  std::vector<std::uint8_t> own_refinements;
};
} // namespace emi
