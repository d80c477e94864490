#include "membrane/equations/ionic_stepper.h"

#include "base/machine.h"
#include "membrane/equations/calculus.h"

#include <algorithm>
#include <cmath>

namespace emi
{
namespace
{
constexpr double table_limit = 150; // mV
constexpr unsigned rows_per_mv = 25;
constexpr double most_sub_steps = 1000;

/// The exact step of dw/dt = a + b w.
Term rush_larsen(const OdeSystem::State &state, const Term &step)
{
  const auto &[a, b] = *state.gate;
  const Term growth = Graph::make(Operation::expm1, {b * step});
  return (growth + 1) * state.value + a * choose(abs(b) < 1e-100, step, growth / b);
}

/// A step for which forward Euler does not overshoot, and that divides the time left evenly.
Term stable_step(OdeSystem &system, const Term &time_left, const double whole_step)
{
  Term stiffness = 0;
  for (const OdeSystem::State &state : system.states)
    if (!state.gate)
      stiffness = max(stiffness, -derivative(system.graph, *state.rate, state.value));
  stiffness = min(stiffness, most_sub_steps / whole_step);
  return time_left / (1 + Graph::make(Operation::floor, {time_left * stiffness}));
}

bool is_costly(const Operation operation)
{
  return operation >= Operation::sqrt && operation != Operation::floor;
}
} // namespace

IonicStepper::IonicStepper(OdeSystem &system, const double step, const bool use_table)
    : step(step),
      voltage(machine.reserve(1)),
      states(machine.reserve(system.states.size())),
      parameters(machine.reserve(system.parameters.size())),
      time_left(machine.reserve(1)),
      result(machine.reserve(1)),
      n_states(system.states.size()),
      n_parameters(system.parameters.size())
{
  system.analyze();
  Graph &graph = system.graph;
  const Term left = graph.add_input();
  machine.bind(graph.node_of(system.voltage), voltage);
  machine.bind(graph.node_of(left), time_left);
  for (unsigned p = 0; p < n_parameters; ++p)
    machine.bind(graph.node_of(system.parameters[p]), parameters + p * block_size);
  std::vector<unsigned> state_nodes;
  for (unsigned s = 0; s < n_states; ++s)
    machine.bind(state_nodes.emplace_back(graph.node_of(system.states[s].value)),
                 states + s * block_size);

  const Term sub_step = stable_step(system, left, step);
  Assignments gates;
  Assignments others;
  for (unsigned s = 0; s < n_states; ++s)
  {
    const OdeSystem::State &state = system.states[s];
    const unsigned target = states + s * block_size;
    if (!state.gate)
    {
      others.emplace_back(graph.node_of(state.value + sub_step * *state.rate), target);
      continue;
    }
    const std::vector<unsigned> factors = nodes_of(graph, {state.gate->first, state.gate->second});
    const std::vector<char> uses_states = graph.dependents_of(state_nodes);
    if (uses_states[factors[0]] == 0 && uses_states[factors[1]] == 0)
      gates.emplace_back(graph.node_of(rush_larsen(state, step)), target);
    else
      others.emplace_back(graph.node_of(rush_larsen(state, sub_step)), target);
  }
  if (!others.empty())
    others.emplace_back(graph.node_of(left - sub_step), time_left);
  const Assignments current{{graph.node_of(system.current), result}};

  plan_columns(system, {&gates, &others, &current});
  gate_program = machine.compile(graph, gates);
  sub_step_program = machine.compile(graph, others);
  current_program = machine.compile(graph, current);
  if (use_table && n_columns > 0)
    fill_table();
}

// The columns are the largest expressions of the voltage alone that hold a costly function.
void IonicStepper::plan_columns(OdeSystem &system, const std::vector<const Assignments *> &users)
{
  Graph &graph = system.graph;
  std::vector<unsigned> roots;
  for (const Assignments *assignments : users)
    for (const auto &assignment : *assignments)
      roots.push_back(assignment.first);

  std::vector<unsigned> costly;
  for (unsigned i = 0; i < graph.size(); ++i)
    if (is_costly(graph[i].operation))
      costly.push_back(i);
  std::vector<char> is_column = graph.dependents_of(costly);
  const std::vector<char> of_voltage = functions_of(graph, system.voltage);
  for (unsigned i = 0; i < graph.size(); ++i)
    // A comparison must stay 0 or 1, which interpolation would not keep.
    if (of_voltage[i] == 0 ||
        (graph[i].operation >= Operation::less && graph[i].operation <= Operation::equal))
      is_column[i] = 0;

  Assignments assignments;
  for (const unsigned i : graph.needed_by(roots, is_column))
    if (is_column[i] != 0)
      assignments.emplace_back(i, 0);
  n_columns = assignments.size();
  columns = machine.reserve(round_up(n_columns, constant_size));
  for (unsigned c = 0; c < n_columns; ++c)
    assignments[c].second = columns + c * block_size;
  column_program = machine.compile(graph, assignments);
  for (const auto &[node, offset] : assignments)
    machine.bind(node, offset);
}

void IonicStepper::fill_table()
{
  const unsigned n_rows =
      round_up(2 * static_cast<unsigned>(table_limit) * rows_per_mv, block_size);
  const unsigned stride = round_up(n_columns, constant_size);
  // Half a row off the round voltages, at which models put their singularities and their jumps.
  const double first = -table_limit - 0.5 / rows_per_mv;
  table.resize(std::size_t{n_rows} * stride, 0.);
  for (unsigned row = 0; row < n_rows; row += block_size)
  {
    for (unsigned i = 0; i < block_size; ++i)
      machine[voltage][i] = first + static_cast<double>(row + i) / rows_per_mv;
    machine.run(column_program, block_size);
    for (unsigned c = 0; c < n_columns; ++c)
      for (unsigned i = 0; i < block_size; ++i)
        table[(row + i) * stride + c] = machine[columns][c * block_size + i];
  }

  // Interpolation would turn an infinity, which the model may divide by, into NaN.
  for (double &value : table)
    value = std::isinf(value) ? std::copysign(1e300, value) : value;
  table_view = {table.data(), n_rows, stride, first, rows_per_mv};
  interpolated.resize(std::size_t{n_columns} * block_size);
}

void IonicStepper::load_columns(const unsigned n)
{
  if (table.empty())
    return machine.run(column_program, n);
  if (dispatch<EquationKernels>().look_up(table_view, n, machine[voltage], machine[columns]))
    return;

  // Nodes on the table keep its values, so that no node depends on the others in its block.
  std::copy_n(machine[columns], interpolated.size(), interpolated.begin());
  machine.run(column_program, n);
  for (unsigned i = 0; i < n; ++i)
    if (std::abs(machine[voltage][i]) < table_limit)
      for (unsigned c = 0; c < n_columns; ++c)
        machine[columns][c * block_size + i] = interpolated[c * block_size + i];
}

void IonicStepper::take_sub_steps(const unsigned n)
{
  if (sub_step_program.empty())
    return;
  // A node that has arrived takes steps of length zero until the others have too.
  double *left = machine[time_left];
  std::fill_n(left, n, step);
  do
    machine.run(sub_step_program, n);
  while (std::count_if(left, left + n, [](const double time) { return time > 0; }) > 0);
}

void IonicStepper::run(const MembranePatch &patch, const bool advance, double *current)
{
  const FlushDenormals flush;
  for (std::size_t first = 0; first < patch.size; first += block_size)
  {
    const unsigned count = std::min<std::size_t>(block_size, patch.size - first);
    const unsigned n = round_up(count, constant_size);
    const auto load = [&](const double *values, const unsigned offset)
    {
      std::fill(std::copy_n(values + first, count, machine[offset]), machine[offset] + n,
                values[first]);
    };
    load(patch.voltage, voltage);
    for (unsigned s = 0; s < n_states; ++s)
      load(patch.states[s], states + s * block_size);
    for (unsigned p = 0; p < n_parameters; ++p)
      load(patch.parameters[p], parameters + p * block_size);
    load_columns(n);

    if (advance)
    {
      machine.run(gate_program, n);
      take_sub_steps(n);
      for (unsigned s = 0; s < n_states; ++s)
        std::copy_n(machine[states + s * block_size], count, patch.states[s] + first);
    }
    if (current != nullptr)
    {
      machine.run(current_program, n);
      std::copy_n(machine[result], count, current + first);
    }
  }
}
} // namespace emi
