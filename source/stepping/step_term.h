#pragma once

#include "discretization/contact_terms.h"
#include "stepping/interiors.h"
#include "stepping/state_archive.h"
#include "stepping/time_levels.h"

#include <functional>
#include <memory>

namespace emi
{
/// The equation (K + shift · C − D) u = b of one ImplicitStage, as its terms see it.
struct StageEquation
{
  double shortest; ///< The h₀ that K is built with, and that every source is multiplied by.
  double shift;
  double weight; ///< Of this stage, in a mean over the step.

  /// Adds this rank's summand of D x, where D is the sum of all terms' deficits. Empty without any.
  std::function<void(Vector &summand, const Vector &x)> add_deficit;
};

/**
 * Something that acts in a step beside the matrix K and the ionic currents.
 *
 * A term can add sources to the right-hand side, take a part D out of the matrix, or hold unknowns
 * at given values. It knows no other term. It overrides the members that it needs, which are
 * listed in the order in which they are called. All are collective.
 */
class StepTerm
{
public:
  virtual ~StepTerm() = default;

  // Once.

  /// The unknowns off the contacts that it reads or changes. No solver may eliminate them.
  virtual std::vector<GlobalIndex> needed_unknowns() const { return {}; }

  /// Those that it holds at given values.
  virtual std::vector<GlobalIndex> held_unknowns() const { return {}; }

  /// For a term with a source at unknowns that it does not need.
  virtual void use_interiors(Interiors & /*interiors*/) {}

  /// All vectors below are on @p layout.
  virtual void attach(const IndexLayout &layout, const ContactTerms &contacts) = 0;

  // In each step.

  /// The step starts after @p now ticks. Returns how many it may take, which is at most @p most.
  virtual std::uint64_t begin_step(TimeLevels & /*levels*/, std::uint64_t /*now*/,
                                   const std::uint64_t most)
  {
    return most;
  }

  /// Whether its part of the matrix jumps between the last step and one of `levels.next.length`.
  virtual bool jumps(const TimeLevels & /*levels*/) const { return false; }

  /// Such a step is tried. It may be tried again with another length.
  virtual void begin_attempt(const TimeLevels & /*levels*/, bool /*starts_at_kink*/) {}

  // In each stage of an attempt.

  /// Adds to this rank's summand of b.
  virtual void add_sources(Vector & /*summand*/, const StageEquation & /*stage*/) const {}

  /// Sees that summand with the sources of all terms, before any equation is replaced.
  virtual void read_sources(const Vector & /*summand*/) {}

  /// Replaces the equations of held unknowns, and moves their values into b. One term holds all.
  virtual void hold(Vector & /*summand*/, const StageEquation & /*stage*/) {}

  /// Sets those unknowns to zero. They have left the matrix, so they must leave D too.
  virtual void clear_held(Vector & /*x*/) const {}

  /// Whether it has a part of D now, on any rank. That must be symmetric, and leave the matrix
  /// positive.
  virtual bool has_deficit() const { return false; }

  /// Adds this rank's summand of its part of D x, for a K that is built with @p shortest.
  virtual void add_deficit(Vector & /*summand*/, const Vector & /*x*/, double /*shortest*/) const {}

  virtual void end_stage(Vector & /*solution*/, const StageEquation & /*stage*/) {}

  // After the step.

  /// The last attempt is kept, and has become the present level.
  virtual void accept(TimeLevels & /*levels*/) {}

  virtual void serialize(StateArchive & /*archive*/) {}

  /// Whether the time alone may change it between two times in ms, apart from the stimuli's levels.
  virtual bool may_change(double /*from*/, double /*to*/) const { return false; }
};

using StepTerms = std::vector<std::unique_ptr<StepTerm>>;
} // namespace emi
