#include "equations/compiler/ionic_stepper.h"

#include "base/indices.h"
#include "base/machine.h"

#include <algorithm>

namespace emi
{
IonicStepper::IonicStepper(OdeSystem &system, const bool use_tables, const bool frees_voltage)
    : frees_voltage(frees_voltage),
      voltage(machine.reserve(1)),
      states(machine.reserve(system.states.size())),
      parameters(machine.reserve(system.parameters.size())),
      result(machine.reserve(1)),
      n_states(system.states.size()),
      n_parameters(system.parameters.size())
{
  Graph &graph = system.graph;
  const Term step = machine.add_variable(graph);
  machine.bind(graph.node_of(system.voltage), voltage);
  for (unsigned p = 0; p < n_parameters; ++p)
    machine.bind(graph.node_of(system.parameters[p]), parameters + p * block_size);
  for (unsigned s = 0; s < n_states; ++s)
    machine.bind(graph.node_of(system.states[s].value), states + s * block_size);

  std::vector<unsigned> roots{graph.node_of(system.current)};
  RegisterMachine::Assignments gates;
  for (const unsigned s : system.lone_gates)
    gates.emplace_back(roots.emplace_back(graph.node_of(rush_larsen(system.states[s], step))),
                       states + s * block_size);

  for (const std::vector<unsigned> &chain : system.closed_chains)
    groups.emplace_back(graph, machine, pick(system.states, chain), step);
  std::vector<OdeSystem::State> coupled = pick(system.states, system.coupled_states);
  if (frees_voltage)
    coupled.push_back({system.voltage, -system.current, std::nullopt, 10});
  if (!coupled.empty())
    groups.emplace_back(graph, machine, std::move(coupled), step);
  for (GroupStepper &group : groups)
    // Derivatives by the voltage have costly functions of their own.
    for (const unsigned root : group.roots(frees_voltage && &group == &groups.back()))
      roots.push_back(root);

  tables.emplace(graph, machine, roots, system.voltage, step, use_tables);
  tables->exclude_jumps(graph, system.as_written, system.voltage);
  gate_program = machine.compile(graph, gates);
  current_program = machine.compile(graph, {{roots[0], result}});
}

unsigned IonicStepper::load(const MembranePatch &patch, const std::size_t first,
                            const unsigned count)
{
  const unsigned n = round_up(count, constant_size);
  const auto copy = [&](const double *values, const unsigned offset)
  {
    std::fill(std::copy_n(values + first, count, machine[offset]), machine[offset] + n,
              values[first]);
  };
  copy(patch.voltage, voltage);
  for (unsigned s = 0; s < n_states; ++s)
    copy(patch.states[s], states + s * block_size);
  for (unsigned p = 0; p < n_parameters; ++p)
    copy(patch.parameters[p], parameters + p * block_size);
  tables->load(n);
  return n;
}

void IonicStepper::advance(const MembranePatch &patch, const double step, double *current)
{
  const FlushDenormals flush;
  tables->set_step(step);
  has_step = true;
  for (std::size_t first = 0; first < patch.size; first += block_size)
  {
    const unsigned count = std::min<std::size_t>(block_size, patch.size - first);
    const unsigned n = load(patch, first, count);
    machine.run(gate_program, n);
    for (GroupStepper &group : groups)
      if (frees_voltage && &group == &groups.back())
        group.advance(n, [this, n] { tables->load(n); });
      else
        group.advance(n, [] {});
    for (unsigned s = 0; s < n_states; ++s)
      std::copy_n(machine[states + s * block_size], count, patch.states[s] + first);

    if (current != nullptr && frees_voltage)
      for (unsigned i = 0; i < count; ++i)
        current[first + i] = (patch.voltage[first + i] - machine[voltage][i]) / step;
    else if (current != nullptr)
    {
      machine.run(current_program, n);
      std::copy_n(machine[result], count, current + first);
    }
  }
}

void IonicStepper::current(const MembranePatch &patch, double *values)
{
  const FlushDenormals flush;
  // The table of any step holds the current's columns.
  if (!has_step)
    tables->set_step(1);
  for (std::size_t first = 0; first < patch.size; first += block_size)
  {
    const unsigned count = std::min<std::size_t>(block_size, patch.size - first);
    machine.run(current_program, load(patch, first, count));
    std::copy_n(machine[result], count, values + first);
  }
}
} // namespace emi
