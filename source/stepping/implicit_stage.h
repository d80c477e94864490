#pragma once

#include "base/timings.h"
#include "solvers/solver.h"
#include "stepping/step_term.h"

namespace emi
{
/**
 * One backward Euler step for the potentials, of which every scheme is made:
 *
 *     (h A + h G + C) u = C u_old − h L I + the sources of the StepTerms.
 *
 * The solver is set up once, for the h₀ of the shortest step, with K = h₀ (A + G) + C. For another
 * h the equation is multiplied by h₀/h. Its matrix is then K + (h₀/h − 1) C, a shift of K.
 *
 * All members are collective.
 */
class ImplicitStage
{
public:
  /// @p solver must be ready for K, whose h₀ is @p shortest. @p contacts must be on its layout.
  ImplicitStage(Solver &solver, std::unique_ptr<ContactTerms> contacts, const StepTerms &terms,
                double shortest, Timings &timings);
  ImplicitStage(const ImplicitStage &) = delete;
  ImplicitStage &operator=(const ImplicitStage &) = delete;

  /**
   * @p current is I at the membrane nodes, and one zero. This stage counts with that @p weight in
   * means over the step. Once a stage has failed, none is solved.
   */
  void solve(const Vector &old, const std::vector<double> &current, double h, Vector &u,
             double weight = 1);

  /// The same, where @p u comes in as a good guess.
  void solve_from_guess(const Vector &old, const std::vector<double> &current, double h, Vector &u);

  /// Solves K @p response = @p currents, apart from any step. Returns whether that has succeeded.
  bool respond(Vector currents, Vector &response) const;

  /// Sets the unknowns to zero that a term holds at given values.
  void clear_held(Vector &x) const;

  /// The sum of the solves' iterations since the last call, and the last solve's other figures.
  SolveReport take_report();

  /// For a scheme's intermediate result.
  Vector &spare_vector();

  const Solver &solver() const { return method; }
  const Interiors &interiors() const { return eliminated; }
  const ContactTerms &contacts() const { return *contact_terms; }

  /// Of the last stage.
  const Vector &right_hand_side() const { return rhs; }

private:
  void find_right_hand_side(const Vector &old, const std::vector<double> &current, double scale);

  void solve_with(SolveReport (Solver::*way)(const Vector &, Vector &), const Vector &old,
                  const std::vector<double> &current, double h, Vector &u, double weight);

  /// A solver is faster while it knows that there is none.
  void follow_deficits();

  /// D x among the unknowns that no term holds.
  void apply_deficit(Vector &product, const Vector &x);

  Solver &method;
  std::unique_ptr<ContactTerms> contact_terms;
  const StepTerms &terms;
  Interiors eliminated;
  StageEquation equation;
  Timings &timings;
  Vector rhs;
  std::optional<Vector> spare;
  Vector free_part; ///< Scratch for apply_deficit().
  SolveReport report;
};
} // namespace emi
