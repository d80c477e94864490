#include "equations/compiler/ode_system.h"

#include "base/disjoint_sets.h"
#include "base/indices.h"
#include "equations/compiler/calculus.h"
#include "equations/compiler/singularities.h"

#include <emi/base/error.h>
#include <emi/base/point.h>

#include <algorithm>
#include <cmath>

namespace emi
{
namespace
{
/// Multiplying is faster than dividing, but rounds otherwise: 49 · (1/49) is less than one.
std::vector<Term> with_reciprocals(Graph &graph, const std::vector<Term> &terms)
{
  graph.mark_decisive_nodes();
  return rewrite(graph, terms,
                 [&](const unsigned node, const std::vector<Term> &operands) -> std::optional<Term>
                 {
                   if (graph[node].operation != Operation::divide || graph.is_decisive(node))
                     return std::nullopt;
                   const double reciprocal = 1 / Graph::as_number(operands[1]).value_or(0);
                   if (!std::isnormal(reciprocal))
                     return std::nullopt;
                   return operands[0] * reciprocal;
                 });
}

/// For each state, those whose rates depend on it.
std::vector<std::vector<unsigned>> find_users(OdeSystem &system)
{
  const std::vector<unsigned> rates = nodes_of(system.graph, system.rates());
  std::vector<std::vector<unsigned>> users(rates.size());
  for (unsigned a = 0; a < rates.size(); ++a)
  {
    const std::vector<char> uses =
        system.graph.dependents_of({system.graph.node_of(system.states[a].value)});
    for (unsigned b = 0; b < rates.size(); ++b)
      if (b != a && uses[rates[b]] != 0 && !system.states[b].is_counter)
        users[a].push_back(b);
  }
  return users;
}

/**
 * The pairs of a state that is linear in itself, and a state that receives what it loses, as in a
 * Markov chain or a buffer. Stepping the first as a gate would not keep their sum.
 */
std::vector<std::pair<unsigned, unsigned>>
find_exchanges(OdeSystem &system, const std::vector<std::vector<unsigned>> &users,
               const std::vector<char> &is_linear)
{
  Graph &graph = system.graph;
  const std::vector<Term> rates = system.rates();
  std::vector<Term> without_states = system.parameters;
  without_states.push_back(system.voltage);

  std::vector<std::pair<unsigned, unsigned>> pairs;
  for (unsigned a = 0; a < rates.size(); ++a)
  {
    if (!system.states[a].gate || users[a].empty())
      continue;
    const Term &value = system.states[a].value;
    const std::vector<unsigned> slopes = nodes_of(graph, derivatives(graph, rates, value));
    const std::vector<char> is_constant = functions_of(graph, system.parameters);
    const std::vector<char> is_free_of_states = functions_of(graph, without_states);
    const std::vector<char> uses_a = graph.dependents_of({graph.node_of(value)});
    std::vector<unsigned> fluxes;
    for (const unsigned summand : summands_of(graph, rates[a], is_constant))
      if (uses_a[summand] != 0 && summand != graph.node_of(value))
        fluxes.push_back(summand);
    const std::vector<char> uses_flux = graph.dependents_of(fluxes);

    for (const unsigned b : users[a])
    {
      const bool is_mutual = std::binary_search(users[b].begin(), users[b].end(), a);
      const bool has_slope = Graph::as_number(graph.term(slopes[b])) != 0.;
      if (uses_flux[graph.node_of(rates[b])] != 0 || (has_slope && is_constant[slopes[b]] != 0) ||
          (is_linear[b] != 0 && has_slope && is_free_of_states[slopes[b]] != 0) ||
          (is_mutual && system.states[b].gate))
        pairs.emplace_back(a, b);
    }
  }
  return pairs;
}

/**
 * Sets the voltage's stiffness, and returns the states that cause it.
 *
 * A compartment with a voltage of its own shows as a large conductance at rest, which the fast
 * answer of a state then cancels. A step at a fixed voltage would lose its charge.
 */
std::vector<unsigned> find_coupling_to_voltage(OdeSystem &system, const OdeSystem::Values &start)
{
  Graph &graph = system.graph;
  std::vector<Term> terms = system.rates();
  terms.push_back(system.current);
  const std::vector<double> by_voltage =
      system.evaluate(derivatives(graph, terms, system.voltage), start);
  const double conductance = by_voltage.back();

  // In 1/ms. Below the first, a step of 0.02 ms loses at most 1% of the charge.
  constexpr double notable = 1;
  constexpr double unstable = 25;
  std::vector<unsigned> partners;
  double cancelled = 0;
  double stiffness = conductance;
  for (unsigned s = 0; s < system.states.size(); ++s)
  {
    const std::vector<double> by_state = system.evaluate(
        derivatives(graph, {terms[s], system.current}, system.states[s].value), start);
    const double decay = -by_state[0];
    const double loop_gain = -by_state[1] * by_voltage[s];
    const double share = decay > notable && loop_gain > 0 ? loop_gain / decay : 0;
    const double frequency = loop_gain < -decay * decay ? std::sqrt(-loop_gain) : 0;
    cancelled += share;
    stiffness = std::fmax(stiffness, frequency);
    if (share > notable / 10 || frequency > unstable)
      partners.push_back(s);
  }
  if (!std::isfinite(stiffness) ||
      !(stiffness > unstable || (cancelled > notable && cancelled > conductance / 4)))
    return {};
  system.voltage_stiffness = std::max(stiffness, notable);
  return partners;
}

void form_groups(OdeSystem &system, const std::vector<std::vector<unsigned>> &users,
                 const std::vector<std::pair<unsigned, unsigned>> &exchanges,
                 const std::vector<unsigned> &partners_of_voltage)
{
  DisjointSets chains(system.states.size());
  for (const auto &[a, b] : exchanges)
    chains.unite(a, b);
  unsigned n_chains = 0;
  const std::vector<unsigned> chain_of = chains.labels(n_chains);

  std::vector<char> is_closed(n_chains, 1);
  std::vector<std::vector<unsigned>> members(n_chains);
  for (unsigned a = 0; a < users.size(); ++a)
  {
    members[chain_of[a]].push_back(a);
    for (const unsigned b : users[a])
      if (chain_of[b] != chain_of[a])
        is_closed[chain_of[b]] = 0;
  }
  for (const unsigned s : partners_of_voltage)
    is_closed[chain_of[s]] = 0;

  for (unsigned c = 0; c < n_chains; ++c)
    if (is_closed[c] != 0 && members[c].size() > 1)
      system.closed_chains.push_back(members[c]);
    else if (is_closed[c] != 0 && system.states[members[c][0]].gate)
      system.lone_gates.push_back(members[c][0]);
    else
      system.coupled_states.insert(system.coupled_states.end(), members[c].begin(),
                                   members[c].end());
}
} // namespace

std::vector<Term> OdeSystem::state_values() const
{
  std::vector<Term> values;
  for (const State &state : states)
    values.push_back(state.value);
  return values;
}

std::vector<Term> OdeSystem::rates() const
{
  std::vector<Term> list;
  for (const State &state : states)
  {
    if (!state.rate)
      throw Error(Status::other,
                  concatenate("State ", list.size(), " of the ionic model has no rate."));
    list.push_back(*state.rate);
  }
  return list;
}

void OdeSystem::analyze(const Values &start, const bool current_is_slope)
{
  std::vector<Term> terms = rates();
  terms.push_back(current);
  as_written = terms;
  terms = avoid_singularities(graph, with_reciprocals(graph, terms), voltage, state_values());
  current = terms.back();
  graph.mark_decisive_nodes();

  std::vector<char> is_linear(states.size());
  for (std::size_t s = 0; s < states.size(); ++s)
  {
    State &state = states[s];
    state.rate = terms[s];
    state.gate = as_linear(graph, terms[s], state.value);
    is_linear[s] = static_cast<char>(state.gate.has_value());
    if (state.gate && Graph::as_number(state.gate->second) == 0.)
      state.gate.reset();
    // Linear states are mostly shares of one. The others are concentrations, in any unit.
    const double size = std::abs(start.states[s]);
    state.negligible = is_linear[s] != 0 || !(size > 0) ? 1e-3 : 1e-2 * size;
    if (state.is_counter)
      state.negligible = Box::far;
  }

  const std::vector<std::vector<unsigned>> users = find_users(*this);
  const std::vector<std::pair<unsigned, unsigned>> exchanges =
      find_exchanges(*this, users, is_linear);
  const std::vector<unsigned> partners =
      current_is_slope ? find_coupling_to_voltage(*this, start) : std::vector<unsigned>();
  for (const auto &[a, b] : exchanges)
  {
    states[a].gate.reset();
    states[b].gate.reset();
  }
  for (const unsigned s : partners)
    states[s].gate.reset();
  form_groups(*this, users, exchanges, partners);
}

std::vector<double> OdeSystem::evaluate(const std::vector<Term> &terms, const Values &values)
{
  std::vector<double> inputs(graph.n_inputs(), 0.);
  inputs[graph.input_number(voltage)] = values.voltage;
  for (std::size_t p = 0; p < values.parameters.size(); ++p)
    inputs[graph.input_number(parameters.at(p))] = values.parameters[p];
  for (std::size_t s = 0; s < states.size(); ++s)
    inputs[graph.input_number(states[s].value)] = values.states.at(s);

  const std::vector<unsigned> roots = nodes_of(graph, terms);
  std::vector<double> results;
  graph.evaluate(graph.needed_by(roots), inputs, results);
  return pick(results, roots);
}
} // namespace emi
