#include "equations/compiler/register_machine.h"

#include <algorithm>

namespace emi
{
class RegisterMachine::Compiler
{
public:
  Compiler(RegisterMachine &machine, const Graph &graph, const std::vector<unsigned> &roots)
      : machine(machine),
        graph(graph),
        uses_left(graph.size(), 0),
        is_ready(graph.size(), 0),
        offsets(graph.size())
  {
    for (const auto &[node, offset] : machine.bound)
    {
      is_ready[node] = 1;
      offsets[node] = offset;
    }
    for (const unsigned i : graph.needed_by(roots, is_ready))
      for (unsigned k = 0; k < graph[i].n_operands && is_ready[i] == 0; ++k)
        ++uses_left[graph[i].operands[k]];
    for (const unsigned root : roots)
      ++uses_left[root];
  }

  /// Depth first, which keeps few values alive. With a stack of its own, for very deep expressions.
  void compute(const unsigned root)
  {
    std::vector<unsigned> pending{root};
    while (!pending.empty())
    {
      const unsigned i = pending.back();
      const Graph::Node node = fused(i);
      const auto *last = node.operands.begin() + node.n_operands;
      const auto *missing = std::find_if(node.operands.begin(), last,
                                         [&](const unsigned k) { return is_ready[k] == 0; });
      if (is_ready[i] == 0 && missing != last)
      {
        pending.push_back(*missing);
        continue;
      }
      if (is_ready[i] == 0)
        offsets[i] = node.operation == Operation::constant ? constant(i) : emit(node, std::nullopt);
      is_ready[i] = 1;
      pending.pop_back();
    }
  }

  void copy(const unsigned node, const unsigned target)
  {
    emit({Operation::copy, 1, {node}, 0}, target);
  }

  Program program;

private:
  /// A product that only one sum uses becomes part of it.
  Graph::Node fused(const unsigned i) const
  {
    const Graph::Node node = graph[i];
    const bool is_sum = node.operation == Operation::add;
    for (unsigned k = is_sum ? 0 : 1; k < 2 && (is_sum || node.operation == Operation::subtract);
         ++k)
      if (const unsigned p = node.operands[k]; graph[p].operation == Operation::multiply &&
                                               is_ready[p] == 0 && uses_left[p] == 1 &&
                                               !graph.is_decisive(i))
        return {is_sum ? Operation::multiply_add : Operation::multiply_subtract,
                3,
                {graph[p].operands[0], graph[p].operands[1], node.operands[1 - k]},
                0};
    return node;
  }

  unsigned constant(const unsigned node)
  {
    const auto [known, is_new] = machine.constants.emplace(node, machine.registers.size());
    if (is_new)
      machine.registers.insert(machine.registers.end(), constant_size, graph[node].value);
    return known->second;
  }

  unsigned emit(const Graph::Node &node, const std::optional<unsigned> target)
  {
    Instruction instruction{node.operation, {}, 0, {}};
    for (unsigned k = 0; k < node.n_operands; ++k)
    {
      const unsigned operand = node.operands[k];
      const bool is_bound = machine.bound.count(operand) != 0;
      const bool is_constant = !is_bound && graph[operand].operation == Operation::constant;
      instruction.operands[k] = offsets[operand];
      instruction.masks[k] = is_constant ? 0 : block_size - 1;
      if (!is_bound && !is_constant && --uses_left[operand] == 0)
        machine.spare.push_back(offsets[operand]);
    }
    if (!target && machine.spare.empty())
      machine.spare.push_back(machine.reserve(1));
    instruction.result = target ? *target : machine.spare.back();
    if (!target)
      machine.spare.pop_back();
    program.push_back(instruction);
    return instruction.result;
  }

  RegisterMachine &machine;
  const Graph &graph;
  std::vector<unsigned> uses_left;
  std::vector<char> is_ready;
  std::vector<unsigned> offsets;
};

unsigned RegisterMachine::reserve(const unsigned n)
{
  const unsigned first = registers.size();
  registers.resize(first + n * block_size, 0.);
  return first;
}

RegisterMachine::Program RegisterMachine::compile(const Graph &graph,
                                                  const Assignments &node_to_register)
{
  std::vector<unsigned> roots(node_to_register.size());
  for (std::size_t k = 0; k < roots.size(); ++k)
    roots[k] = node_to_register[k].first;
  Compiler compiler(*this, graph, roots);
  for (const unsigned root : roots)
    compiler.compute(root);
  for (const auto &[node, target] : node_to_register)
    compiler.copy(node, target);
  return std::move(compiler.program);
}
} // namespace emi
