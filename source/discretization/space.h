#pragma once

#include "discretization/surface.h"

#include <emi/discretization/subdomain.h>

namespace emi
{
/// The finite element space on one mesh: all that the rest needs of it, in either dimension.
class Space
{
public:
  static std::shared_ptr<const Space> create(const SubdomainMesh &mesh, unsigned dimension,
                                             unsigned degree);
  virtual ~Space() = default;

  /// ∫ σ ∇φ_i·∇φ_j in cm^(dim − 2), for one σ per element.
  virtual SparseMatrix stiffness(const std::vector<double> &sigma) const = 0;

  unsigned n_dofs() const { return points.size(); }

  /// From 0 to 1 along the axis on which the mesh spreads most.
  double along(const Point &p) const { return std::clamp(dot(axis, p) - axis_start, 0., 1.); }

  struct Element
  {
    Point centre;
    unsigned origin; ///< The element of the unrefined mesh that it lies in.
  };

  /// Elements that VTK can draw: all of one type, on the unknowns as points.
  struct Drawing
  {
    std::uint8_t vtk_type = 0;
    unsigned points_per_item = 0;
    std::vector<unsigned> points;
  };

  std::vector<Point> points;
  std::vector<double> volumes; ///< ∫ φ_i, in µm^dim.
  std::vector<Element> elements;
  SparseMatrix unit_stiffness;
  Drawing drawing;
  std::shared_ptr<const Surface> surface;
  std::vector<unsigned> surface_dofs; ///< The unknown at each node of the surface.

  double worst_quality = 1; ///< See CornerAngles.
  Point worst_element;

protected:
  void find_long_axis();

private:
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

  static std::int64_t tag_of(const Subdomain &subdomain, const Space::Element &element)
  {
    return subdomain.tags[subdomain.tags.size() > 1 ? element.origin : 0];
  }

  /// The centre of an element, with the element's own tag.
  static Place element_place(const Subdomain &subdomain, const Space::Element &element)
  {
    Place place = subdomain.place(element.centre + subdomain.shift);
    place.tag = tag_of(subdomain, element);
    return place;
  }
};

/// The subdomains on @p meshes, with one space for all meshes that are translates of each other.
std::vector<Subdomain> make_subdomains(std::vector<SubdomainMesh> meshes, unsigned dimension,
                                       unsigned degree);
} // namespace emi
