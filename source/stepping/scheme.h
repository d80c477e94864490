#pragma once

#include "stepping/implicit_stage.h"
#include "stepping/membrane_step.h"

namespace emi
{
/**
 * A time scheme for C du/dt + (A + G) u = −L I.
 *
 * A step has two halves. A MembraneStep advances the ionic states, and gives the current I. The
 * scheme then finds the new potentials by solving one or more implicit stages. A scheme keeps no
 * state: the past is in the TimeLevels, and the step's length is an argument.
 */
class Scheme
{
public:
  virtual ~Scheme() = default;

  /// The h of the implicit stages in a step of that length.
  virtual double implicit_step(double length) const = 0;

  /// The value of a stimulus's waveform that the step uses.
  virtual double level(const Stimulus &stimulus, const Interval &step) const = 0;

  /// The time at which the step takes a coefficient of its matrix that varies.
  virtual double time_of_coefficients(const Interval &step) const = 0;

  /// The half that advances the ionic states, for fixed steps.
  virtual std::unique_ptr<MembraneStep> membrane_step(Membrane &membrane) const = 0;

  /// The longest step in which that half is right for @p model.
  virtual double longest_step(const IonicModel & /*model*/) const { return Box::far; }

  /// The largest product of the step and a membrane's conductance over C_m that is stable.
  virtual double stability_limit() const = 0;

  /// Whether that half keeps the states half a step behind v, and so needs the previous level.
  virtual bool staggers_states() const = 0;

  /**
   * Computes `levels.next.u` from `levels.next.current` and `levels.next.length`. If the step
   * @p starts_at_kink of the solution, nothing may be extrapolated from the past.
   */
  virtual void advance(TimeLevels &levels, bool starts_at_kink, ImplicitStage &stage) const = 0;
};

/// Backward Euler, after the ionic states have advanced with the old voltage.
std::unique_ptr<Scheme> first_order_scheme();

/// BDF2, with the ionic states at the middles of the steps.
std::unique_ptr<Scheme> second_order_scheme();
} // namespace emi
