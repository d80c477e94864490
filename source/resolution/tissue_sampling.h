#pragma once

#include "algebra/distributed/vector.h"
#include "base/place_key.h"
#include "resolution/tissue_anatomy.h"

namespace emi
{
/// Some subdomains with all of their unknowns, and how those follow from a run's.
struct Detail
{
  /// The unknowns of a subdomain are #matrix times the run's unknowns at #indices.
  struct Expansion
  {
    std::vector<GlobalIndex> indices;
    SparseMatrix matrix;
  };

  /// A membrane node of a mesh, and the one of the run's that has its states.
  struct Source
  {
    PlaceKey place;
    unsigned node;
  };

  std::unique_ptr<Tissue> tissue;
  std::vector<Source> sources;
  std::vector<Expansion> expansions; ///< Of this rank's subdomains.
};

/// How the values that a view shows are read off a tissue's unknowns.
class TissueSampling : public virtual TissueAnatomy
{
public:
  using NamedArrays = std::vector<std::pair<std::string, std::vector<double>>>;

  /// Null if none are kept.
  virtual const Tissue *meshes() const = 0;

  /// ∫ u over the bath, in µm^dim.
  virtual Combination bath_integral() const = 0;

  /// Calls `visit(c, indices)` with the unknowns of each of cells() that lie on its contacts.
  virtual void visit_contact_unknowns(
      const std::function<void(std::size_t, const std::vector<GlobalIndex> &)> &visit) const = 0;

  /// See RunView. @p gated has those of the JunctionTerms, or nothing if they are not gated.
  virtual std::vector<Place> junction_faces(std::vector<Place> gated) const = 0;
  virtual NamedArrays junction_fields(NamedArrays gated, const Vector &u) const = 0;

  /// Sets the current through each of junctions(). If they are gated, it takes the share that is
  /// closed on each face of the JunctionTerms, and else null.
  using CurrentReader =
      std::function<void(const Vector &u, const double *closed, double *currents)>;
  virtual CurrentReader junction_currents(const IndexLayout &layout) const = 0;

  /**
   * For each kernel k in turn, calls @p take with this rank's terms of ∫ I_m k over the membranes.
   * What leaves a cell has flowed through it, so they are those of −kᵀ A u in the cells. Their sum
   * for a constant k is thus exactly zero, whatever error the solver has left.
   */
  using Kernel = std::function<double(const Point &)>;
  virtual void integrate_sources(const std::vector<Kernel> &kernels,
                                 const std::function<void(const Combination &)> &take) const = 0;

  /// A value at one node of a mesh. It is the same on all ranks.
  struct Probe
  {
    Point position;
    Combination terms;
    double largest_face; ///< The size of the faces, which explains a distance from the target.

    /// On a membrane, and only on its rank: the one of nodes() that has its states.
    std::optional<unsigned> node{};
  };

  /// v at the nearest node of a membrane, and u at the nearest of the bath or a cleft. Collective.
  virtual Probe membrane_probe(const Point &target) const = 0;
  virtual Probe bath_probe(const Point &target) const = 0;

  /// This rank's terms of the sum of u over those of @p points that lie in the bath. Collective.
  virtual Combination sum_in_bath(const std::vector<Point> &points) const = 0;

  /// The cells that meet @p box, and the bath around them. Nothing with meshes(). Collective.
  virtual std::optional<Detail> detail(const Box & /*box*/) const { return std::nullopt; }

  /// Frees what only the four members above need. They are not called after this.
  virtual void finish_set_up() {}
};
} // namespace emi
