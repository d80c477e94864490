#pragma once

#include "membrane/equations/graph.h"

namespace emi
{
/// The equations of an ionic model.
struct OdeSystem
{
  struct State
  {
    Term value;
    std::optional<Term> rate;

    /// For a gate: a and b in the rate a + b · value.
    std::optional<std::pair<Term, Term>> gate;
  };

  /// Moves the voltage off removable singularities, and finds the gates. Does so only once.
  void analyze();

  Graph graph;
  Term voltage = graph.add_input();
  std::vector<State> states;
  std::vector<Term> parameters;
  Term current;

private:
  void avoid_singularities();
  void find_gates();

  bool is_analyzed = false;
};
} // namespace emi
