#include "equations/compiler/graph.h"

#include <cmath>
#include <cstring>

namespace emi
{
namespace
{
bool is(const Term &term, const double value)
{
  return Graph::as_number(term) == value;
}

Term whole_power(const Term &base, const unsigned exponent)
{
  if (exponent == 0)
    return 1;
  const Term half = whole_power(base, exponent / 2);
  return exponent % 2 == 1 ? half * half * base : half * half;
}

std::optional<Term> simplify_power(const Term &base, const double exponent)
{
  const double size = std::abs(exponent);
  if (size > 16 || 2 * size != std::floor(2 * size))
    return std::nullopt;
  const Term power = whole_power(base, static_cast<unsigned>(size)) *
                     (size == std::floor(size) ? Term(1) : sqrt(base));
  return exponent < 0 ? 1 / power : power;
}

/// For operands that are not all numbers.
std::optional<Term> simplify(const Operation operation, const std::array<Term, 3> &x)
{
  const std::optional<double> second = Graph::as_number(x[1]);
  if (operation == Operation::choose && Graph::as_number(x[0]))
    return is(x[0], 0) ? x[2] : x[1];
  if (operation == Operation::choose && second && is(x[2], *second))
    return x[1];
  if ((operation == Operation::multiply && (is(x[0], 0) || is(x[1], 0))) ||
      (operation == Operation::divide && is(x[0], 0)))
    return 0;
  if ((operation == Operation::add && is(x[0], 0)) ||
      (operation == Operation::multiply && is(x[0], 1)))
    return x[1];
  if (((operation == Operation::add || operation == Operation::subtract) && is(x[1], 0)) ||
      ((operation == Operation::multiply || operation == Operation::divide) && is(x[1], 1)))
    return x[0];
  if (operation == Operation::pow && second)
    return simplify_power(x[0], *second);
  return std::nullopt;
}
} // namespace

Term Graph::add_input()
{
  return term(intern({Operation::input, 0, {}, static_cast<double>(input_count++)}));
}

Term Graph::make(const Operation operation, const std::vector<Term> &operands)
{
  Graph *graph = nullptr;
  std::array<Term, 3> x;
  for (std::size_t k = 0; k < operands.size(); ++k)
  {
    graph = operands[k].graph != nullptr ? operands[k].graph : graph;
    x[k] = operands[k];
  }
  if (graph == nullptr)
    return apply(operation, x[0].number, x[1].number, x[2].number);
  if (const std::optional<Term> simpler = simplify(operation, x))
    return *simpler;

  Node node{operation, static_cast<unsigned>(operands.size()), {}, 0};
  for (std::size_t k = 0; k < operands.size(); ++k)
    node.operands[k] = graph->node_of(operands[k]);
  if ((operation == Operation::add || operation == Operation::multiply) &&
      node.operands[0] > node.operands[1])
    std::swap(node.operands[0], node.operands[1]);
  return graph->term(graph->intern(node));
}

unsigned Graph::intern(const Node &node)
{
  std::uint64_t bits = 0;
  std::memcpy(&bits, &node.value, sizeof(bits));
  const auto [place, is_new] =
      known_nodes.try_emplace({node.operation, node.operands, bits}, nodes.size());
  if (is_new)
    nodes.push_back(node);
  return place->second;
}

unsigned Graph::node_of(const Term &term)
{
  return term.graph != nullptr ? term.node : intern({Operation::constant, 0, {}, term.number});
}

Term Graph::term(const unsigned node)
{
  Term result(nodes[node].value);
  if (nodes[node].operation != Operation::constant)
  {
    result.graph = this;
    result.node = node;
  }
  return result;
}

std::vector<unsigned> Graph::needed_by(const std::vector<unsigned> &roots,
                                       const std::vector<char> &known) const
{
  std::vector<char> is_needed(size(), 0);
  for (const unsigned root : roots)
    is_needed[root] = 1;
  std::vector<unsigned> list;
  for (unsigned i = size(); i-- > 0;)
    if (is_needed[i] != 0)
    {
      list.push_back(i);
      for (unsigned k = 0; k < nodes[i].n_operands && (i >= known.size() || known[i] == 0); ++k)
        is_needed[nodes[i].operands[k]] = 1;
    }
  return {list.rbegin(), list.rend()};
}

std::vector<char> Graph::dependents_of(const std::vector<unsigned> &sources) const
{
  std::vector<char> depends(size(), 0);
  for (const unsigned source : sources)
    depends[source] = 1;
  for (unsigned i = 0; i < size(); ++i)
    for (unsigned k = 0; k < nodes[i].n_operands; ++k)
      if (depends[nodes[i].operands[k]] != 0)
        depends[i] = 1;
  return depends;
}

std::vector<char> Graph::costly_nodes() const
{
  std::vector<unsigned> costly;
  for (unsigned i = 0; i < size(); ++i)
    if (is_costly(nodes[i].operation))
      costly.push_back(i);
  return dependents_of(costly);
}

void Graph::mark_decisive_nodes()
{
  decisive.assign(size(), 0);
  for (unsigned i = size(); i-- > 0;)
    for (unsigned k = 0; k < nodes[i].n_operands; ++k)
      if (decisive[i] != 0 || jumps(nodes[i].operation))
        decisive[nodes[i].operands[k]] = 1;
}

void Graph::evaluate(const std::vector<unsigned> &needed, const std::vector<double> &inputs,
                     std::vector<double> &values) const
{
  values.resize(size());
  for (const unsigned i : needed)
  {
    const Node &node = nodes[i];
    if (node.operation == Operation::constant)
      values[i] = node.value;
    else if (node.operation == Operation::input)
      values[i] = inputs[static_cast<std::size_t>(node.value)];
    else
      values[i] = apply(node.operation, values[node.operands[0]], values[node.operands[1]],
                        values[node.operands[2]]);
  }
}

Term operator+(const Term &a, const Term &b)
{
  return Graph::make(Operation::add, {a, b});
}
Term operator-(const Term &a, const Term &b)
{
  return Graph::make(Operation::subtract, {a, b});
}
Term operator*(const Term &a, const Term &b)
{
  return Graph::make(Operation::multiply, {a, b});
}
Term operator/(const Term &a, const Term &b)
{
  return Graph::make(Operation::divide, {a, b});
}
Term operator-(const Term &a)
{
  return -1 * a;
}
Term operator<(const Term &a, const Term &b)
{
  return Graph::make(Operation::less, {a, b});
}
Term operator<=(const Term &a, const Term &b)
{
  return Graph::make(Operation::less_equal, {a, b});
}
Term operator>(const Term &a, const Term &b)
{
  return b < a;
}
Term operator>=(const Term &a, const Term &b)
{
  return b <= a;
}
Term exp(const Term &a)
{
  return Graph::make(Operation::exp, {a});
}
Term log(const Term &a)
{
  return Graph::make(Operation::log, {a});
}
Term sqrt(const Term &a)
{
  return Graph::make(Operation::sqrt, {a});
}
Term tanh(const Term &a)
{
  return Graph::make(Operation::tanh, {a});
}
Term abs(const Term &a)
{
  return Graph::make(Operation::abs, {a});
}
Term pow(const Term &a, const Term &b)
{
  return Graph::make(Operation::pow, {a, b});
}
Term min(const Term &a, const Term &b)
{
  return Graph::make(Operation::minimum, {a, b});
}
Term max(const Term &a, const Term &b)
{
  return Graph::make(Operation::maximum, {a, b});
}
Term choose(const Term &condition, const Term &a, const Term &b)
{
  return Graph::make(Operation::choose, {condition, a, b});
}
} // namespace emi
