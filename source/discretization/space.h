#pragma once

#include "discretization/pieces.h"
#include "discretization/surface.h"
#include "discretization/triangulation.h"

#include <emi/discretization/tissue.h>

#include <algorithm>
#include <map>
#include <optional>
#include <tuple>

namespace emi
{
/// The finite element space on one mesh: all that the rest needs of it, in either dimension.
class Space : public NumberedMesh
{
public:
  Space(MeshExtract extract, const SubdomainMesh &mesh, const Tissue::Settings &settings);

  /// After drop_integrals(), this builds the triangulation again.
  const ElementIntegrals &integrals() const;

  /// Where no two elements are alike, the integrals take four times the memory of their sum.
  void drop_integrals() const { element_integrals.reset(); }

  /// See ElementIntegrals::stiffness().
  SparseMatrix stiffness(const std::vector<double> &sigma) const
  {
    return integrals().stiffness(*this, sigma);
  }

  /// From 0 to 1 along the axis on which the mesh spreads most.
  double along(const Point &p) const { return std::clamp(dot(axis, p) - axis_start, 0., 1.); }

  /// The direction of that axis, and the mesh's length along it.
  Point long_axis() const { return length() * axis; }
  double length() const { return 1 / norm(axis); }

  /// The edge of a box whose volume spreads as much along a unit vector as the mesh's does.
  double width(const Point &direction) const;

  std::vector<double> volumes; ///< ∫ φ_i, in µm^dim.
  double volume;               ///< Their sum.
  Point centroid;
  std::shared_ptr<const Surface> surface;
  std::vector<unsigned> surface_dofs; ///< The unknown at each node of the surface.
  std::optional<Pieces> pieces;       ///< If it is too large or too long for one local problem.

private:
  std::shared_ptr<Surface> describe_surface(const std::vector<unsigned> &behind_faces,
                                            const std::vector<float> &area_weights);
  void find_long_axis();

  mutable std::optional<ElementIntegrals> element_integrals;
  std::array<Point, 3> covariance; ///< Of the positions within the volume.
  Point axis;
  double axis_start = 0;
};

/// What the library, but not its users, may see of a subdomain.
struct SubdomainAccess
{
  /// @p space, moved by @p shift, is the finite element space on @p mesh.
  static Subdomain create(const SubdomainMesh &mesh, std::shared_ptr<const Space> space,
                          const Point &shift)
  {
    return {mesh, std::move(space), shift};
  }

  static const Space &space(const Subdomain &subdomain) { return *subdomain.space; }
  static const Point &shift(const Subdomain &subdomain) { return subdomain.shift; }
  static std::vector<GlobalIndex> &indices(Subdomain &subdomain)
  {
    return subdomain.global_indices;
  }

  static const std::vector<std::int64_t> &tags(const Subdomain &subdomain)
  {
    return subdomain.tags;
  }

  static std::int64_t tag_of(const Subdomain &subdomain, const unsigned element)
  {
    return subdomain.tags[subdomain.tags.size() > 1 ? subdomain.space->origin(element) : 0];
  }

  /// The centre of an element, with the element's own tag.
  static Place element_place(const Subdomain &subdomain, const unsigned element)
  {
    Place place = subdomain.place(subdomain.space->centre(element) + subdomain.shift);
    place.tag = tag_of(subdomain, element);
    return place;
  }

  /// A coefficient at the centre of each element, or one value for all.
  static std::vector<double> at_elements(const Subdomain &subdomain, const Field &field)
  {
    std::vector<double> values(field.is_constant() ? 1 : subdomain.space->n_elements());
    for (unsigned e = 0; e < values.size(); ++e)
      values[e] = field(element_place(subdomain, e));
    return values;
  }
};

/// Makes subdomains, with one space for all meshes that are translates of each other.
class SpacePool
{
public:
  using Extract = MeshExtract (*)(const SubdomainMesh &, unsigned dimension, unsigned degree);

  explicit SpacePool(const Tissue::Settings &settings, const Extract extract = triangulate)
      : settings(settings), extract(extract)
  {
  }

  /// What is known of a space.
  struct Original
  {
    std::vector<Point> vertices;
    std::shared_ptr<const Space> space;
    std::int64_t number; ///< No other space of this pool has had it.
    bool recurs = false; ///< Whether several meshes have had it.
  };

  /// The subdomain on @p mesh. Its Original is valid until the next call. Throws InputError.
  std::pair<Subdomain, const Original *> add(const SubdomainMesh &mesh);

  /// Lets go of the spaces that no subdomain has any more, except for a few that recur.
  void drop_unused();

private:
  using Topology =
      std::tuple<bool, unsigned, unsigned, std::size_t, std::vector<unsigned>, std::vector<float>>;

  Tissue::Settings settings;
  Extract extract;
  std::map<Topology, std::vector<Original>, std::less<>> originals;
  std::int64_t n_made = 0;
};
} // namespace emi
