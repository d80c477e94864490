#include "equations/compiler/calculus.h"

#include "base/indices.h"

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
  case Operation::log10:
    return dx[0] / (std::log(10.) * x[0]);
  case Operation::pow:
    return x[1] * pow(x[0], x[1] - 1) * dx[0] + f * log(x[0]) * dx[1];
  case Operation::remainder:
    return dx[0] - (x[0] - f) / x[1] * dx[1];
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
} // namespace

std::vector<unsigned> nodes_of(Graph &graph, const std::vector<Term> &terms)
{
  std::vector<unsigned> nodes(terms.size());
  for (std::size_t k = 0; k < terms.size(); ++k)
    nodes[k] = graph.node_of(terms[k]);
  return nodes;
}

std::vector<Term> derivatives(Graph &graph, const std::vector<Term> &terms, const Term &x)
{
  const std::vector<unsigned> roots = nodes_of(graph, terms);
  const unsigned variable = graph.node_of(x);
  const std::vector<char> uses = graph.dependents_of({variable});
  std::vector<Term> slope(graph.size());
  for (const unsigned i : graph.needed_by(roots))
    if (i == variable)
      slope[i] = 1;
    else if (const Graph::Node node = graph[i]; uses[i] != 0)
      slope[i] =
          chain_rule(node.operation, graph.term(i), operands_of(graph, i),
                     {slope[node.operands[0]], slope[node.operands[1]], slope[node.operands[2]]});
  return pick(slope, roots);
}

Term derivative(Graph &graph, const Term &f, const Term &x)
{
  return derivatives(graph, {f}, x)[0];
}

std::vector<Term> rewrite(Graph &graph, const std::vector<Term> &terms, const Rule &rule)
{
  const std::vector<unsigned> roots = nodes_of(graph, terms);
  std::vector<Term> image(graph.size());
  std::vector<char> has_changed(graph.size(), 0);
  for (const unsigned i : graph.needed_by(roots))
  {
    const Graph::Node node = graph[i];
    std::vector<Term> operands;
    bool has_new_operand = false;
    for (unsigned k = 0; k < node.n_operands; ++k)
    {
      operands.push_back(image[node.operands[k]]);
      has_new_operand = has_new_operand || has_changed[node.operands[k]] != 0;
    }
    const std::optional<Term> replacement = rule(i, operands);
    image[i] = replacement       ? *replacement
               : has_new_operand ? Graph::make(node.operation, operands)
                                 : graph.term(i);
    has_changed[i] = static_cast<char>(replacement || has_new_operand);
  }
  return pick(image, roots);
}

std::vector<Term> substitute(Graph &graph, const std::vector<Term> &terms, const Term &x,
                             const Term &replacement)
{
  return rewrite(graph, terms,
                 [&, variable = graph.node_of(x)](const unsigned node, const std::vector<Term> &)
                 { return node == variable ? std::optional(replacement) : std::nullopt; });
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

std::vector<unsigned> summands_of(Graph &graph, const Term &f, const std::vector<char> &is_constant)
{
  std::vector<unsigned> summands;
  for (std::set<unsigned> pending{graph.node_of(f)}; !pending.empty();)
  {
    // The last node first, so that none is visited twice.
    const unsigned i = pending.extract(*pending.rbegin()).value();
    const Graph::Node node = graph[i];
    const auto &[a, b, unused] = node.operands;
    const bool is_product = node.operation == Operation::multiply;
    if (node.operation == Operation::add || node.operation == Operation::subtract)
      pending.insert({a, b});
    else if ((is_product || node.operation == Operation::divide) && is_constant[b] != 0)
      pending.insert(a);
    else if (is_product && is_constant[a] != 0)
      pending.insert(b);
    else
      summands.push_back(i);
  }
  return summands;
}

std::vector<char> functions_of(Graph &graph, const std::vector<Term> &inputs)
{
  const std::vector<unsigned> allowed = nodes_of(graph, inputs);
  std::vector<unsigned> others;
  for (unsigned i = 0; i < graph.size(); ++i)
    if (graph[i].operation == Operation::input &&
        std::count(allowed.begin(), allowed.end(), i) == 0)
      others.push_back(i);
  std::vector<char> flags = graph.dependents_of(others);
  for (char &flag : flags)
    flag = static_cast<char>(flag == 0);
  return flags;
}
} // namespace emi
