#include "equations/compiler/branches.h"

#include "equations/compiler/calculus.h"

#include <algorithm>
#include <cmath>

namespace emi
{
namespace
{
/// In 1/mV. A sub-step moves v by about 1 mV, so a sigmoid that is steeper acts as a switch.
constexpr double steepest_smooth_slope = 0.5;

/// Beyond this argument, a sigmoid is flat.
constexpr double sigmoid_reach = 4;

/// The whole numbers that change when the equations switch.
std::vector<Term> find_switches(OdeSystem &system, const OdeSystem::Values &start)
{
  Graph &graph = system.graph;
  const std::vector<char> is_constant = functions_of(graph, system.parameters);
  std::vector<Term> switches;
  std::vector<Term> exponents;
  for (const unsigned i : graph.needed_by(nodes_of(graph, system.as_written)))
  {
    const Graph::Node node = graph[i];
    if (is_constant[i] != 0 || node.operation == Operation::equal)
      continue;
    if (node.operation == Operation::remainder)
      switches.push_back(floor(graph.term(node.operands[0]) / graph.term(node.operands[1])));
    else if (jumps(node.operation))
      switches.push_back(graph.term(i));
    else if (node.operation == Operation::exp || node.operation == Operation::tanh)
      exponents.push_back(graph.term(node.operands[0]));
  }

  const std::vector<Term> slopes = derivatives(graph, exponents, system.voltage);
  const std::vector<unsigned> slope_nodes = nodes_of(graph, slopes);
  const std::vector<char> is_linear = functions_of(graph, system.parameters);
  const std::vector<double> sizes = system.evaluate(slopes, start);
  for (std::size_t k = 0; k < exponents.size(); ++k)
    if (is_linear[slope_nodes[k]] != 0 && std::abs(sizes[k]) > steepest_smooth_slope)
      switches.push_back(floor(min(max(exponents[k], -sigmoid_reach), sigmoid_reach)));
  return switches;
}
} // namespace

Branches::Branches(OdeSystem &system, const OdeSystem::Values &start)
{
  const std::vector<Term> switches = find_switches(system, start);
  // With these weights, changes of several switches do not cancel.
  Term sum = 0;
  for (std::size_t k = 0; k < switches.size(); ++k)
    sum = sum + std::exp(std::sin(static_cast<double>(k))) * switches[k];
  if (!switches.empty())
    program.emplace(system, std::vector{sum});
}

bool Branches::mark(const MembranePatch &patch, double *marks)
{
  for (std::size_t first = 0; program && first < patch.size; first += block_size)
  {
    const unsigned count = std::min<std::size_t>(block_size, patch.size - first);
    for (const PatchProgram::Input &input : program->inputs())
      std::copy_n(input.in(patch) + first, count, program->values_of(input));
    program->run(count);
    std::copy_n(program->results(0), count, marks + first);
  }
  return program.has_value();
}
} // namespace emi
