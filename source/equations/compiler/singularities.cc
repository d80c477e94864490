#include "equations/compiler/singularities.h"

#include "equations/compiler/calculus.h"

#include <algorithm>
#include <set>

namespace emi
{
namespace
{
/// This many mV from 0/0, cancellation and the shift itself each cost about one part in 10⁸.
constexpr double distance = 2e-7;

/// A divisor such as c (exp(x) − 1) is zero where a factor is, even if c is some state.
std::set<unsigned> factors_of_divisors(Graph &graph, const std::vector<Term> &terms)
{
  const std::vector<unsigned> needed = graph.needed_by(nodes_of(graph, terms));
  std::set<unsigned> factors;
  for (auto i = needed.rbegin(); i != needed.rend(); ++i)
  {
    const Graph::Node node = graph[*i];
    if (node.operation == Operation::multiply && factors.erase(*i) != 0)
      factors.insert({node.operands[0], node.operands[1]});
    if (node.operation == Operation::divide && factors.erase(*i) != 0)
      factors.insert(node.operands[0]);
    if (node.operation == Operation::divide)
      factors.insert(node.operands[1]);
  }
  return factors;
}

/// A zero of @p f between two points at which it has opposite signs.
template <typename Function>
double bisect(const Function &f, double low, double high)
{
  const bool is_negative_below = f(low) < 0;
  for (unsigned step = 0; step < 50; ++step)
    ((f((low + high) / 2) < 0) == is_negative_below ? low : high) = (low + high) / 2;
  return low;
}

/// The zeros, within ±300 mV, of the divisors that depend on the voltage alone.
std::vector<double> fixed_zeros(Graph &graph, const std::vector<Term> &terms, const Term &voltage)
{
  const std::set<unsigned> factors = factors_of_divisors(graph, terms);
  const std::vector<char> of_voltage = functions_of(graph, {voltage});
  std::vector<double> zeros;
  std::vector<double> inputs(graph.n_inputs());
  std::vector<double> values;
  for (const unsigned factor : factors)
  {
    if (of_voltage[factor] == 0 || graph[factor].operation == Operation::constant)
      continue;
    const std::vector<unsigned> steps = graph.needed_by({factor});
    const auto f = [&](const double at)
    {
      inputs[graph.input_number(voltage)] = at;
      graph.evaluate(steps, inputs, values);
      return values[factor];
    };
    for (int low = -300; low < 300; ++low)
      if (f(low + 0.123) * f(low + 1.123) <= 0)
        zeros.push_back(bisect(f, low + 0.123, low + 1.123));
  }
  std::sort(zeros.begin(), zeros.end());
  zeros.erase(std::unique(zeros.begin(), zeros.end(),
                          [](const double a, const double b) { return b - a < 1e-8; }),
              zeros.end());
  return zeros;
}

/// Whether a node subtracts, as opposed to the sums of positive terms that most divisors are.
bool is_difference(const Graph &graph, const Graph::Node &node)
{
  const auto is_negative = [&](const unsigned i)
  { return graph[i].operation == Operation::constant && graph[i].value < 0; };
  const auto has_minus = [&](const unsigned i)
  {
    return is_negative(i) ||
           (graph[i].operation == Operation::multiply &&
            (is_negative(graph[i].operands[0]) || is_negative(graph[i].operands[1])));
  };
  return node.operation == Operation::subtract ||
         (node.operation == Operation::add &&
          (has_minus(node.operands[0]) || has_minus(node.operands[1])));
}

/// Puts @p moved in the place of @p variable, in the terms that use a node of @p divisors.
void move_in(Graph &graph, std::vector<Term> &terms, const std::vector<unsigned> &divisors,
             const Term &variable, const Term &moved, const std::vector<char> &is_kept)
{
  const std::vector<unsigned> roots = nodes_of(graph, terms);
  const std::vector<char> uses_divisor = graph.dependents_of(divisors);
  const std::vector<Term> images =
      rewrite(graph, terms,
              [&](const unsigned node, const std::vector<Term> &) -> std::optional<Term>
              {
                if (node == graph.node_of(variable))
                  return moved;
                if (node < is_kept.size() && is_kept[node] != 0)
                  return graph.term(node);
                return std::nullopt;
              });
  for (std::size_t k = 0; k < terms.size(); ++k)
    if (uses_divisor[roots[k]] != 0)
      terms[k] = images[k];
}

/// For the zeros whose voltage depends on a state or a parameter.
void avoid_moving_zeros(Graph &graph, std::vector<Term> &terms, const Term &voltage)
{
  const std::set<unsigned> factors = factors_of_divisors(graph, terms);
  const std::vector<char> of_voltage = functions_of(graph, {voltage});
  const std::vector<char> uses_voltage = graph.dependents_of({graph.node_of(voltage)});
  // Costly functions of the voltage alone stay as they are, so that they can come from tables.
  std::vector<char> is_kept = graph.costly_nodes();
  for (unsigned i = 0; i < of_voltage.size(); ++i)
    is_kept[i] = static_cast<char>(is_kept[i] != 0 && of_voltage[i] != 0);

  std::vector<unsigned> divisors;
  Term is_near = 0;
  for (const unsigned factor : factors)
    if (uses_voltage[factor] != 0 && of_voltage[factor] == 0 && is_difference(graph, graph[factor]))
    {
      divisors.push_back(factor);
      const Term divisor = graph.term(factor);
      is_near = is_near + (abs(divisor) < distance * abs(derivative(graph, divisor, voltage)));
    }
  if (!divisors.empty())
    move_in(graph, terms, divisors, voltage, choose(is_near, voltage + 2 * distance, voltage),
            is_kept);
}

/// For divisors exp(u) − 1 whose u is a function of one state.
void avoid_zeros_of_state(Graph &graph, std::vector<Term> &terms, const Term &state,
                          const Term &voltage)
{
  const std::set<unsigned> factors = factors_of_divisors(graph, terms);
  const std::vector<char> uses_state = graph.dependents_of({graph.node_of(state)});
  const std::vector<char> uses_voltage = graph.dependents_of({graph.node_of(voltage)});
  std::vector<unsigned> divisors;
  Term moved = state;
  for (const unsigned factor : factors)
  {
    const Graph::Node node = graph[factor];
    const auto is_exponential = [&](const unsigned k)
    { return graph[node.operands[k]].operation == Operation::exp; };
    if (uses_state[factor] == 0 || uses_voltage[factor] != 0 || !is_difference(graph, node) ||
        !(is_exponential(0) || is_exponential(1)))
      continue;
    divisors.push_back(factor);
    // A state has no known scale, but such a divisor has.
    const Term divisor = graph.term(factor);
    moved = choose(abs(divisor) < 1e-8, state + 2e-8 / derivative(graph, divisor, state), moved);
  }
  if (!divisors.empty())
    move_in(graph, terms, divisors, state, moved, {});
}
} // namespace

std::vector<Term> avoid_singularities(Graph &graph, std::vector<Term> terms, const Term &voltage,
                                      const std::vector<Term> &states)
{
  const std::vector<double> zeros = fixed_zeros(graph, terms, voltage);
  for (const Term &state : states)
    avoid_zeros_of_state(graph, terms, state, voltage);
  avoid_moving_zeros(graph, terms, voltage);

  Term safe = voltage;
  for (const double zero : zeros)
    safe = choose(abs(safe - zero) < distance, zero + distance, safe);
  return substitute(graph, terms, voltage, safe);
}
} // namespace emi
