#pragma once

#include "algebra/kernels/chunked_matrix.h"
#include "membrane/ion_species.h"
#include "resolution/tissue_equations.h"

namespace emi
{
/**
 * The bath and the clefts as one network of nodes, each with a volume. They are those of the
 * unknowns that lie outside the cells, and the owned ones come first.
 *
 * Its vectors have four values at each node, the lanes, so that one pass over the matrix serves all
 * ions and the potential. All members are collective.
 */
class Medium
{
public:
  static constexpr unsigned n_lanes = 4;

  /// The @p whole layout has all unknowns, and the solver's some. Both must outlive this object.
  Medium(const TissueAnatomy &tissue, const std::vector<MediumPart> &parts,
         const IndexLayout &whole, const IndexLayout &of_solver);
  Medium(const Medium &) = delete;
  Medium &operator=(const Medium &) = delete;

  MPI_Comm communicator() const { return lanes.communicator(); }
  unsigned size() const { return in_whole.size(); }
  unsigned n_owned() const { return lanes.n_owned() / n_lanes; }
  Vector make_vector() const { return Vector(lanes); }

  /// The first of the values of a @p node.
  static double *at(Vector &x, const unsigned node) { return &x[n_lanes * node]; }
  static const double *at(const Vector &x, const unsigned node)
  {
    return x.data() + std::size_t{n_lanes} * node;
  }

  /// This rank's summand of A x, in each lane.
  void multiply(Vector &summand, const Vector &x) const;

  /// Sets one lane of @p x from a vector on either layout, times a @p factor. What that lacks is
  /// zero.
  void take(const Vector &values, Vector &x, unsigned lane, double factor = 1) const;

  /// The other way. It leaves zeros in the cells.
  void give(const Vector &x, unsigned lane, Vector &values, double factor = 1) const;

  /// The integrals of each lane, in µm^dim.
  std::array<double, n_lanes> integrate(const Vector &x) const;

  const unsigned dimension;
  const IndexLayout &whole_layout;
  SparseMatrix stiffness; ///< This rank's summand of A, with σ.

  double total_volume = 0; ///< Of all ranks.
  double trace = 0;        ///< Of the whole A.

  // For each node.
  std::vector<unsigned> in_whole;  ///< Its position. They ascend.
  std::vector<unsigned> in_solver; ///< no_index if it is eliminated.
  std::vector<Point> positions;
  std::vector<double> volumes;  ///< In µm^dim.
  std::vector<double> diagonal; ///< Of the whole A.
  std::vector<char> is_in_bath; ///< The rim of a cleft is.

private:
  void assemble(const std::vector<MediumPart> &parts);

  std::vector<double> at_nodes(const Vector &whole) const;
  const std::vector<unsigned> &positions_in(const Vector &values) const
  {
    return &values.layout() == &whole_layout ? in_whole : in_solver;
  }

  IndexLayout lanes;
  ChunkedMatrix chunked;
};

/// The lanes of a Medium's vector are the ions' concentrations in mM, and then this: the mean
/// potential over their last step.
constexpr unsigned potential_lane = n_ions;

/// In mM. Changes of a concentration count against its sum with this.
constexpr double least_concentration = 0.05;

inline double share_of_change(const double from, const double to)
{
  return std::abs(to - from) / (from + least_concentration);
}

/**
 * One row of the stiffness matrix with a further coefficient w, times u, from products with the
 * plain A. The conductance between two nodes takes their mean of w.
 */
inline double weighted_product(const double w, const double u, const double a_w, const double a_u,
                               const double a_wu)
{
  return (a_wu + w * a_u - u * a_w) / 2;
}
} // namespace emi
