#include "membrane/equations/calculus.h"

#include <algorithm>
#include <cmath>
#include <set>

namespace emi
{
namespace
{
std::vector<Term> operands_of(Graph &graph, const unsigned node)
{
  std::vector<Term> operands;
  for (unsigned k = 0; k < graph[node].n_operands; ++k)
    operands.push_back(graph.term(graph[node].operands[k]));
  return operands;
}

/// The derivative of f = operation(x), given those of the operands.
Term chain_rule(const Operation operation, const Term &f, const std::vector<Term> &x,
                const std::array<Term, 3> &dx)
{
  switch (operation)
  {
  case Operation::add:
    return dx[0] + dx[1];
  case Operation::subtract:
    return dx[0] - dx[1];
  case Operation::multiply:
    return dx[0] * x[1] + x[0] * dx[1];
  case Operation::divide:
    return (dx[0] - f * dx[1]) / x[1];
  case Operation::minimum:
    return choose(x[1] < x[0], dx[1], dx[0]);
  case Operation::maximum:
    return choose(x[1] > x[0], dx[1], dx[0]);
  case Operation::choose:
    return choose(x[0], dx[1], dx[2]);
  case Operation::abs:
    return choose(x[0] < 0, -dx[0], dx[0]);
  case Operation::sqrt:
    return 0.5 * dx[0] / f;
  case Operation::exp:
    return f * dx[0];
  case Operation::expm1:
    return (f + 1) * dx[0];
  case Operation::log:
    return dx[0] / x[0];
  case Operation::pow:
    return f * (x[1] * dx[0] / x[0] + log(x[0]) * dx[1]);
  case Operation::tanh:
    return (1 - f * f) * dx[0];
  case Operation::sin:
    return Graph::make(Operation::cos, x) * dx[0];
  case Operation::cos:
    return -Graph::make(Operation::sin, x) * dx[0];
  case Operation::asin:
    return dx[0] / sqrt(1 - x[0] * x[0]);
  case Operation::acos:
    return -dx[0] / sqrt(1 - x[0] * x[0]);
  case Operation::atan:
    return dx[0] / (1 + x[0] * x[0]);
  default:
    return 0;
  }
}

/// Whether a node is linear in x, if its operands are. @p uses flags those that depend on x.
bool keeps_linearity(const Graph::Node &node, const std::vector<char> &uses)
{
  const auto uses_x = [&](const unsigned k) { return uses[node.operands[k]] != 0; };
  switch (node.operation)
  {
  case Operation::input:
  case Operation::add:
  case Operation::subtract:
    return true;
  case Operation::multiply:
    return !(uses_x(0) && uses_x(1));
  case Operation::divide:
    return !uses_x(1);
  case Operation::choose:
    return !uses_x(0);
  default:
    return false;
  }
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
} // namespace

std::vector<unsigned> nodes_of(Graph &graph, const std::vector<Term> &terms)
{
  std::vector<unsigned> nodes(terms.size());
  for (std::size_t k = 0; k < terms.size(); ++k)
    nodes[k] = graph.node_of(terms[k]);
  return nodes;
}

Term derivative(Graph &graph, const Term &f, const Term &x)
{
  const unsigned root = graph.node_of(f);
  const unsigned variable = graph.node_of(x);
  const std::vector<char> uses = graph.dependents_of({variable});
  std::vector<Term> slope(graph.size());
  for (const unsigned i : graph.needed_by({root}))
    if (i == variable)
      slope[i] = 1;
    else if (const Graph::Node node = graph[i]; uses[i] != 0)
      slope[i] =
          chain_rule(node.operation, graph.term(i), operands_of(graph, i),
                     {slope[node.operands[0]], slope[node.operands[1]], slope[node.operands[2]]});
  return slope[root];
}

std::vector<Term> substitute(Graph &graph, const std::vector<Term> &terms, const Term &x,
                             const Term &replacement)
{
  const std::vector<unsigned> roots = nodes_of(graph, terms);
  const unsigned variable = graph.node_of(x);
  const std::vector<char> uses = graph.dependents_of({variable});
  std::vector<Term> image(graph.size());
  for (const unsigned i : graph.needed_by(roots))
  {
    std::vector<Term> operands;
    for (unsigned k = 0; k < graph[i].n_operands; ++k)
      operands.push_back(image[graph[i].operands[k]]);
    image[i] = i == variable  ? replacement
               : uses[i] != 0 ? Graph::make(graph[i].operation, operands)
                              : graph.term(i);
  }

  std::vector<Term> results(roots.size());
  for (std::size_t k = 0; k < roots.size(); ++k)
    results[k] = image[roots[k]];
  return results;
}

std::optional<std::pair<Term, Term>> as_linear(Graph &graph, const Term &f, const Term &x)
{
  const unsigned root = graph.node_of(f);
  const std::vector<char> uses = graph.dependents_of({graph.node_of(x)});
  for (const unsigned i : graph.needed_by({root}))
    if (uses[i] != 0 && !keeps_linearity(graph[i], uses))
      return std::nullopt;
  return std::pair(substitute(graph, {f}, x, 0)[0], derivative(graph, f, x));
}

std::vector<char> functions_of(Graph &graph, const Term &x)
{
  std::vector<unsigned> other_inputs;
  for (unsigned i = 0; i < graph.size(); ++i)
    if (graph[i].operation == Operation::input && i != graph.node_of(x))
      other_inputs.push_back(i);
  std::vector<char> flags = graph.dependents_of(other_inputs);
  for (char &flag : flags)
    flag = static_cast<char>(flag == 0);
  return flags;
}

std::vector<double> zeros_of_divisors(Graph &graph, const std::vector<Term> &terms, const Term &x)
{
  const std::vector<unsigned> needed = graph.needed_by(nodes_of(graph, terms));
  const std::vector<char> of_x_alone = functions_of(graph, x);

  // A divisor such as c (exp(x) − 1) is zero where a factor is, even if c is some state.
  std::set<unsigned> factors;
  for (auto i = needed.rbegin(); i != needed.rend(); ++i)
    if (const Graph::Node node = graph[*i]; node.operation == Operation::divide)
      factors.insert(node.operands[1]);
    else if (node.operation == Operation::multiply && factors.erase(*i) != 0)
      factors.insert({node.operands[0], node.operands[1]});

  std::vector<double> zeros;
  std::vector<double> values;
  for (const unsigned factor : factors)
  {
    if (of_x_alone[factor] == 0)
      continue;
    const std::vector<unsigned> steps = graph.needed_by({factor});
    const auto f = [&](const double at)
    {
      graph.evaluate(steps, std::vector<double>(graph.n_inputs(), at), values);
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
} // namespace emi
