#pragma once

#include "solvers/solver.h"

namespace emi
{
/// Lets a source that seldom changes act on unknowns that the solver has eliminated. Collective.
class Interiors
{
public:
  /// @p held are the unknowns whose equations have been replaced.
  Interiors(const Solver &solver, const std::vector<GlobalIndex> &held);

  /// That of all unknowns.
  const IndexLayout &layout() const { return solver.whole_layout(); }

  /// Takes this rank's summand of the source, on layout(). One term may have such a source.
  void set_source(const Vector &summand);

  /// Adds that to this rank's @p summand of a right-hand side on the solver's layout.
  void add_source(Vector &summand) const;

  /// Completes a @p solution that was found with it.
  void extend(Vector &whole, const Vector &solution) const;

  /// What the source adds to the eliminated unknowns, beside Solver::extend(). Null if nothing.
  /// This one is not collective.
  const Vector *response() const;

private:
  const Solver &solver;
  std::vector<unsigned> held_positions;
  std::optional<Vector> source;
  Vector condensed;
  mutable std::optional<Vector> known_response;
};
} // namespace emi
