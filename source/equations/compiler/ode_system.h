#pragma once

#include "equations/compiler/graph.h"

namespace emi
{
/// The equations of an ionic model, and how their states are to be stepped.
struct OdeSystem
{
  struct State
  {
    Term value;
    std::optional<Term> rate;

    /// For a gate: a and b in the rate a + b · value.
    std::optional<std::pair<Term, Term>> gate;

    /// A size below which the state's relative error does not matter.
    double negligible = 0;

    /// Whether it only sums its rate up. It must not change how the others are stepped.
    bool is_counter = false;
  };

  /// The values of the voltage, the states and the parameters at one node.
  struct Values
  {
    double voltage;
    std::vector<double> states;
    std::vector<double> parameters;
  };

  /**
   * Prepares the equations, and fills in the gates and the members below. @p start is a typical
   * node at rest. If @p current_is_slope, the current is −dv/dt of an isolated membrane.
   */
  void analyze(const Values &start, bool current_is_slope);

  std::vector<double> evaluate(const std::vector<Term> &terms, const Values &values);

  std::vector<Term> state_values() const;
  std::vector<Term> rates() const;

  Graph graph;
  Term voltage = graph.add_input();
  std::vector<State> states;
  std::vector<Term> parameters;
  Term current;

  /// The rates and the current before analyze(), which adds branches around singularities.
  std::vector<Term> as_written;

  /// The gates that depend on no other state.
  std::vector<unsigned> lone_gates;

  /// Markov chains that depend on no state outside them.
  std::vector<std::vector<unsigned>> closed_chains;

  /// All other states, which are stepped together, and last.
  std::vector<unsigned> coupled_states;

  /// If those are stiffly coupled to the voltage: the rate of that, in 1/ms. Otherwise zero.
  double voltage_stiffness = 0;
};
} // namespace emi
