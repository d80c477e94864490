#include "equations/compiler/patch_program.h"

#include "equations/compiler/calculus.h"

#include <algorithm>

namespace emi
{
PatchProgram::PatchProgram(OdeSystem &system, const std::vector<Term> &terms)
    : first_result(machine.reserve(terms.size()))
{
  Graph &graph = system.graph;
  const std::vector<unsigned> roots = nodes_of(graph, terms);
  const std::vector<unsigned> used = graph.needed_by(roots);
  const auto offer = [&](const Term &input, const unsigned state, const unsigned parameter)
  {
    if (!std::binary_search(used.begin(), used.end(), graph.node_of(input)))
      return;
    needed.push_back({state, parameter, machine.reserve(1)});
    machine.bind(graph.node_of(input), needed.back().offset);
  };
  offer(system.voltage, no_index, no_index);
  for (unsigned s = 0; s < system.states.size(); ++s)
    offer(system.states[s].value, s, no_index);
  for (unsigned p = 0; p < system.parameters.size(); ++p)
    offer(system.parameters[p], no_index, p);

  RegisterMachine::Assignments assignments;
  for (const unsigned root : roots)
    assignments.emplace_back(root, first_result + assignments.size() * block_size);
  program = machine.compile(graph, assignments);
}
} // namespace emi
