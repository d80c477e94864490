#pragma once

#include <emi/base/field.h>
#include <emi/base/local_problem.h>
#include <emi/geometry/geometry.h>

#include <deal.II/base/config.h>

#include <memory>

// Its header doubles the time that a file takes to compile. But with C++20, deal.II puts a
// constraint on this template, which a declaration would have to repeat. And programs have come to
// rely on the header from deal.II 9.5 on.
#if defined(DEAL_II_HAVE_CXX20) || (DEAL_II_VERSION_GTE(9, 5, 0) && !defined(EMI_LEAN_HEADERS))
#include <deal.II/dofs/dof_handler.h>
#else
DEAL_II_NAMESPACE_OPEN
template <int, int>
class DoFHandler;
DEAL_II_NAMESPACE_CLOSE
#endif

namespace emi
{
class Space;

/**
 * A cell, or a piece of bath, with a deal.II triangulation and continuous elements of its own.
 *
 * The triangulation takes much memory, so it is dropped after the set-up, and built again for good
 * when dof_handler() asks for it. Subdomains whose meshes differ only by a translation share one.
 */
class Subdomain
{
public:
  /// Its number among the subdomains of all ranks.
  std::int64_t id() const { return number; }

  /// The number of the cell, or emi::bath.
  std::int64_t cell() const { return cell_number; }

  /// The mesh tag of the cell, or of the first element of a piece of bath.
  std::int64_t tag() const { return tags.front(); }

  /// The unknowns on its triangulation, whose coordinates are in µm.
  template <int dim>
  const dealii::DoFHandler<dim, dim> &dof_handler() const;

  /// The global index of each unknown. Pieces of bath share those on their cuts.
  const std::vector<GlobalIndex> &indices() const { return global_indices; }

  /// The position of an unknown.
  Point point(unsigned dof) const;

  /// A position in the subdomain, with what expressions may ask about it.
  Place place(const Point &position) const;

private:
  friend struct SubdomainAccess;

  Subdomain(const SubdomainMesh &mesh, std::shared_ptr<const Space> space, const Point &shift);

  std::int64_t number;
  std::int64_t cell_number;
  std::vector<std::int64_t> tags;
  std::shared_ptr<const Space> space;
  Point shift;
  std::vector<GlobalIndex> global_indices;
  mutable std::shared_ptr<const void> triangulated;
};
} // namespace emi
