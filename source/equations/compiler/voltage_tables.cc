#include "equations/compiler/voltage_tables.h"

#include "base/indices.h"
#include "equations/compiler/calculus.h"

#include <algorithm>
#include <cmath>

namespace emi
{
namespace
{
constexpr double table_limit = 150; // mV
constexpr unsigned rows_per_mv = 25;
constexpr double half_row = 0.5 / rows_per_mv;
constexpr std::size_t most_tables = 32;
constexpr unsigned n_rows =
    round_up(2 * static_cast<unsigned>(table_limit) * rows_per_mv, block_size);

/// Half a row off the round voltages, at which models put their singularities and their jumps.
constexpr double first_voltage = -table_limit - half_row;

double voltage_of(const unsigned row)
{
  return first_voltage + static_cast<double>(row) / rows_per_mv;
}

/// The largest expressions that @p roots need among those flagged in @p is_wanted.
std::vector<unsigned> largest(const Graph &graph, const std::vector<unsigned> &roots,
                              const std::vector<char> &is_wanted)
{
  std::vector<unsigned> nodes = graph.needed_by(roots, is_wanted);
  nodes.erase(std::remove_if(nodes.begin(), nodes.end(),
                             [&](const unsigned i)
                             { return is_wanted[i] == 0 || graph[i].n_operands == 0; }),
              nodes.end());
  return nodes;
}

/// Compiles @p nodes into registers that follow each other from @p first, and binds them there.
RegisterMachine::Program keep(const Graph &graph, RegisterMachine &machine,
                              const std::vector<unsigned> &nodes, const unsigned first)
{
  RegisterMachine::Assignments assignments;
  for (const unsigned node : nodes)
    assignments.emplace_back(node, first + assignments.size() * block_size);
  RegisterMachine::Program program = machine.compile(graph, assignments);
  for (const auto &[node, offset] : assignments)
    machine.bind(node, offset);
  return program;
}
} // namespace

VoltageTables::VoltageTables(Graph &graph, RegisterMachine &machine,
                             const std::vector<unsigned> &roots, const Term &voltage_input,
                             const Term &step_input, const bool interpolates)
    : machine(machine),
      interpolates(interpolates),
      voltage(machine.register_of(graph.node_of(voltage_input))),
      step(machine.register_of(graph.node_of(step_input)))
{
  const std::vector<char> of_step = functions_of(graph, {step_input});
  const std::vector<unsigned> step_nodes = largest(graph, roots, of_step);
  step_program = keep(graph, machine, step_nodes, machine.reserve(step_nodes.size()));

  std::vector<char> is_column = graph.costly_nodes();
  const std::vector<char> of_both = functions_of(graph, {voltage_input, step_input});
  for (unsigned i = 0; i < graph.size(); ++i)
    // A comparison must stay 0 or 1, which interpolation would not keep.
    if (of_both[i] == 0 || of_step[i] != 0 || jumps(graph[i].operation))
      is_column[i] = 0;
  const std::vector<unsigned> nodes = largest(graph, roots, is_column);
  n_columns = nodes.size();
  columns = machine.reserve(round_up(n_columns, constant_size));
  column_program = keep(graph, machine, nodes, columns);
  interpolated.resize(std::size_t{n_columns} * block_size);

  const std::vector<char> uses_step = graph.dependents_of({graph.node_of(step_input)});
  columns_use_step =
      std::any_of(nodes.begin(), nodes.end(), [&](const unsigned i) { return uses_step[i] != 0; });
  machine[step][0] = NAN;
}

void VoltageTables::exclude_jumps(Graph &graph, const std::vector<Term> &equations,
                                  const Term &voltage_input)
{
  const std::vector<char> of_voltage = functions_of(graph, {voltage_input});
  std::vector<unsigned> switches;
  for (const unsigned i : graph.needed_by(nodes_of(graph, equations)))
    if (jumps(graph[i].operation) && graph[i].operation != Operation::remainder &&
        of_voltage[i] != 0)
      switches.push_back(i);

  const std::vector<unsigned> needed = graph.needed_by(switches);
  std::vector<double> inputs(graph.n_inputs());
  std::vector<double> values;
  std::vector<double> below;
  for (unsigned row = 0; row < n_rows && !switches.empty(); ++row)
  {
    inputs[graph.input_number(voltage_input)] = voltage_of(row);
    graph.evaluate(needed, inputs, values);
    std::vector<double> sides = pick(values, switches);
    if (row > 0 && sides != below)
      jump_voltages.push_back(voltage_of(row) - half_row);
    below = std::move(sides);
  }
}

bool VoltageTables::is_at_jump(const double v) const
{
  return std::any_of(jump_voltages.begin(), jump_voltages.end(),
                     [=](const double jump) { return std::abs(v - jump) < half_row; });
}

void VoltageTables::set_step(const double length)
{
  if (machine[step][0] == length)
    return;
  std::fill_n(machine[step], block_size, length);
  machine.run(step_program, block_size);
  if (!interpolates || n_columns == 0)
    return;

  if (tables.size() > most_tables)
    tables.clear();
  AlignedVector<double> &table = tables[columns_use_step ? length : 0];
  view = {nullptr, n_rows, round_up(n_columns, constant_size), first_voltage, rows_per_mv};
  if (table.empty())
    fill(table);
  view.values = table.data();
}

void VoltageTables::fill(AlignedVector<double> &table)
{
  table.resize(std::size_t{view.n_rows} * view.stride, 0.);
  for (unsigned row = 0; row < view.n_rows; row += block_size)
  {
    for (unsigned i = 0; i < block_size; ++i)
      machine[voltage][i] = voltage_of(row + i);
    machine.run(column_program, block_size);
    for (unsigned c = 0; c < n_columns; ++c)
      for (unsigned i = 0; i < block_size; ++i)
        table[(row + i) * view.stride + c] = machine[columns][c * block_size + i];
  }

  // Interpolation would turn an infinity, which the model may divide by, into NaN.
  for (double &value : table)
    value = std::isinf(value) ? std::copysign(1e300, value) : value;
}

void VoltageTables::load(const unsigned n)
{
  if (view.values == nullptr)
    return machine.run(column_program, n);
  const double *v = machine[voltage];
  unsigned n_at_jumps = 0;
  for (const double jump : jump_voltages)
    for (unsigned i = 0; i < n; ++i)
      n_at_jumps += std::abs(v[i] - jump) < half_row ? 1 : 0;
  if (dispatch<EquationKernels>().look_up(view, n, v, machine[columns]) && n_at_jumps == 0)
    return;

  // Nodes on the table keep its values, so that no node depends on the others in its block.
  std::copy_n(machine[columns], interpolated.size(), interpolated.begin());
  machine.run(column_program, n);
  for (unsigned i = 0; i < n; ++i)
    if (std::abs(v[i]) < table_limit && !is_at_jump(v[i]))
      for (unsigned c = 0; c < n_columns; ++c)
        machine[columns][c * block_size + i] = interpolated[c * block_size + i];
}
} // namespace emi
