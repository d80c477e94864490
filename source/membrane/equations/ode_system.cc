#include "membrane/equations/ode_system.h"

#include "membrane/equations/calculus.h"

#include <emi/base/error.h>

namespace emi
{
void OdeSystem::analyze()
{
  if (is_analyzed)
    return;
  for (std::size_t s = 0; s < states.size(); ++s)
    if (!states[s].rate)
      throw Error(Status::other, concatenate("State ", s, " of the ionic model has no rate."));
  avoid_singularities();
  find_gates();
  is_analyzed = true;
}

void OdeSystem::avoid_singularities()
{
  std::vector<Term> terms{current};
  for (const State &state : states)
    terms.push_back(*state.rate);

  // This far from 0/0, cancellation and the shift itself each cost about one part in 10⁸.
  constexpr double distance = 2e-7;
  Term safe = voltage;
  for (const double zero : zeros_of_divisors(graph, terms, voltage))
    safe = choose(abs(safe - zero) < distance, zero + distance, safe);

  terms = substitute(graph, terms, voltage, safe);
  current = terms[0];
  for (std::size_t s = 0; s < states.size(); ++s)
    states[s].rate = terms[s + 1];
}

void OdeSystem::find_gates()
{
  for (State &state : states)
    if (state.gate = as_linear(graph, *state.rate, state.value);
        state.gate && Graph::as_number(state.gate->second) == 0.)
      state.gate.reset();

  // The states of a Markov chain are linear too, but stepping each alone would not keep their sum.
  std::vector<unsigned> rates(states.size());
  for (std::size_t s = 0; s < states.size(); ++s)
    rates[s] = graph.node_of(*states[s].rate);
  std::vector<std::vector<char>> uses(states.size());
  for (std::size_t s = 0; s < states.size(); ++s)
    if (states[s].gate)
      uses[s] = graph.dependents_of({graph.node_of(states[s].value)});
  for (std::size_t a = 0; a < states.size(); ++a)
    for (std::size_t b = 0; b < states.size(); ++b)
      if (a != b && !uses[a].empty() && !uses[b].empty() && uses[a][rates[b]] != 0 &&
          uses[b][rates[a]] != 0)
        states[a].gate.reset();
}
} // namespace emi
