#pragma once

#include "equations/compiler/ode_system.h"
#include "equations/compiler/register_machine.h"

#include <functional>

namespace emi
{
/// The exact step of a gate, whose rate is a + b w.
Term rush_larsen(const OdeSystem::State &gate, const Term &step);

/**
 * Advances a group of states that depend on each other, in the registers of a machine.
 *
 * Each node takes forward Euler steps, as few as its stiffness allows. A node that would need
 * many takes linearly implicit Euler steps instead, w += (I − h J)⁻¹ h f(w), once whole and once in
 * halves. Their difference controls h, and extrapolates the result to second order. Both methods
 * keep every sum of states that the equations keep. No node depends on the others in its block.
 */
class GroupStepper
{
public:
  /// All inputs of @p members' rates, and @p step, must be bound to registers of @p machine.
  GroupStepper(Graph &graph, RegisterMachine &machine, std::vector<OdeSystem::State> members,
               const Term &step);

  /// What the explicit program computes, and with @p with_implicit the others too.
  std::vector<unsigned> roots(bool with_implicit);

  /// Advances the first @p n nodes. @p on_change is called whenever the members have moved.
  void advance(unsigned n, const std::function<void()> &on_change);

private:
  using Assignments = RegisterMachine::Assignments;

  /// A program that is compiled when it is first needed.
  struct Stage
  {
    Assignments assignments;
    RegisterMachine::Program program;
  };

  void assign(Stage &stage, const Term &variable, const Term &value);
  void run(Stage &stage, unsigned n);
  void plan_explicit_step();
  void plan_implicit_step();
  void plan_control(const std::vector<Term> &start, const std::vector<Term> &whole,
                    const std::vector<Term> &halves);
  void advance_implicitly(unsigned n, const std::function<void()> &on_change);

  Graph &graph;
  RegisterMachine &machine;
  std::vector<OdeSystem::State> members;
  Term step;
  Term time_left; ///< After the explicit steps, minus what is left for the implicit ones.
  Term sub_step;  ///< h of the next implicit step.

  Stage explicit_step;
  Stage first_half; ///< Also takes the whole step, and keeps the factors.
  Stage second_half;
};
} // namespace emi
