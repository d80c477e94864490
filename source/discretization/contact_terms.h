#pragma once

#include "algebra/distributed/vector.h"

#include <emi/base/field.h>
#include <emi/base/selection.h>

namespace emi
{
/// What a time step needs of the contacts, on the vectors of a solver.
class ContactTerms
{
public:
  virtual ~ContactTerms() = default;

  /// v at the membrane nodes.
  virtual void voltage(const Vector &u, double *v) const = 0;

  /**
   * This rank's summand of @p scale B u − @p load_factor L I. @p current has I at the membrane
   * nodes, and one zero after them.
   */
  virtual void right_hand_side(const Vector &u, double scale, const double *current,
                               double load_factor, Vector &rhs) const = 0;

  /// If each node stands for a whole patch: estimates the variance of v within those of some cells.
  virtual void find_hidden_variances(const Vector & /*u*/, const Selection & /*cells*/,
                                     double * /*at_nodes*/) const
  {
  }
};

/**
 * The gated junctions of this rank face by face, on the vectors of a solver. With one weight for
 * each face, a weighted G stays symmetric and positive, which weights at the nodes would not
 * ensure.
 */
class JunctionTerms
{
public:
  virtual ~JunctionTerms() = default;

  /// The mean jump on each face; zero where the junction is closed.
  virtual void voltage(const Vector &u, double *values) const = 0;

  /// Adds this rank's summand of @p factor · G u to @p product, with @p weights for the faces.
  virtual void add_product(Vector &product, double factor, const double *weights,
                           const Vector &u) const = 0;

  std::vector<Place> places;
  std::vector<double> conductances; ///< 1/R_g in mS/cm².
};
} // namespace emi
