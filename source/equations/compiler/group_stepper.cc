#include "equations/compiler/group_stepper.h"

#include "equations/compiler/calculus.h"
#include "equations/compiler/symbolic_lu.h"

#include <emi/base/error.h>

#include <algorithm>
#include <cmath>

namespace emi
{
namespace
{
/**
 * An implicit step costs about eight explicit ones. A small group may take more, since they cost
 * little beside the rest of the model, and damp a fast transient more completely.
 */
double most_explicit_steps(const std::size_t n_members)
{
  return std::max(8., 256. / static_cast<double>(n_members * n_members));
}

/// For the error of the first-order steps. That of the extrapolated result is far smaller.
constexpr double relative_tolerance = 0.01;

constexpr unsigned most_attempts = 2000;
constexpr std::size_t largest_implicit_group = 1000;

/// The derivatives of the members' rates by the members, by rows.
SymbolicLu::Rows jacobian(Graph &graph, const std::vector<OdeSystem::State> &members)
{
  std::vector<Term> rates;
  for (const OdeSystem::State &member : members)
    rates.push_back(*member.rate);
  SymbolicLu::Rows rows(members.size());
  for (unsigned j = 0; j < members.size(); ++j)
  {
    const std::vector<Term> column = derivatives(graph, rates, members[j].value);
    for (unsigned i = 0; i < members.size(); ++i)
      // A root has no slope at zero. The method is consistent with any matrix, so drop that entry.
      if (i == j || Graph::as_number(column[i]) != 0.)
        rows[i][j] = choose(abs(column[i]) < 1e300, column[i], 0);
  }
  return rows;
}

SymbolicLu factorize(SymbolicLu::Rows rows, const Term &h)
{
  for (unsigned i = 0; i < rows.size(); ++i)
    for (auto &[j, entry] : rows[i])
      entry = i == j ? 1 - h * entry : -h * entry;
  return SymbolicLu(std::move(rows));
}

std::vector<Term> after_step(const std::vector<OdeSystem::State> &members,
                             const SymbolicLu &factors, const Term &h)
{
  std::vector<Term> values;
  for (const OdeSystem::State &member : members)
    values.push_back(*member.rate);
  values = factors.solve(std::move(values));
  for (std::size_t k = 0; k < members.size(); ++k)
    values[k] = members[k].value + h * values[k];
  return values;
}
} // namespace

Term rush_larsen(const OdeSystem::State &gate, const Term &step)
{
  const auto &[a, b] = *gate.gate;
  const Term growth = Graph::make(Operation::expm1, {b * step});
  return (growth + 1) * gate.value + a * choose(abs(b) < 1e-100, step, growth / b);
}

GroupStepper::GroupStepper(Graph &graph, RegisterMachine &machine,
                           std::vector<OdeSystem::State> group, const Term &step)
    : graph(graph),
      machine(machine),
      members(std::move(group)),
      step(step),
      time_left(machine.add_variable(graph)),
      sub_step(machine.add_variable(graph))
{
  plan_explicit_step();
}

void GroupStepper::assign(Stage &stage, const Term &variable, const Term &value)
{
  stage.assignments.emplace_back(graph.node_of(value),
                                 machine.register_of(graph.node_of(variable)));
}

void GroupStepper::plan_explicit_step()
{
  // Two states that exchange their contents have an eigenvalue of up to twice the diagonal.
  Term diagonal = 0;
  for (const OdeSystem::State &member : members)
    if (!member.gate)
      diagonal = max(diagonal, -derivative(graph, *member.rate, member.value));
  const Term stiffness = 2 * diagonal;
  const Term is_stiff = stiffness * step >= most_explicit_steps(members.size());

  // A node that has arrived, or is stiff, takes steps of length zero until the others have too.
  const Term left = max(time_left, 0);
  const Term h = choose(is_stiff, 0, left / (1 + floor(left * stiffness)));
  for (const OdeSystem::State &member : members)
    assign(explicit_step, member.value,
           member.gate ? rush_larsen(member, h) : member.value + h * *member.rate);
  assign(explicit_step, time_left, choose(is_stiff, -abs(time_left), time_left - h));
}

void GroupStepper::plan_implicit_step()
{
  if (members.size() > largest_implicit_group)
    throw InputError("The ionic model has ", members.size(), " states that are stiffly coupled, ",
                     "but the limit is ", largest_implicit_group, ". Shorten 'Time/Step'.");
  const auto kept = [&](const Term &value)
  {
    const Term variable = machine.add_variable(graph);
    assign(first_half, variable, value);
    return variable;
  };

  const SymbolicLu::Rows slopes = jacobian(graph, members);
  std::vector<Term> start;
  for (const OdeSystem::State &member : members)
    start.push_back(kept(member.value));
  std::vector<Term> whole = after_step(members, factorize(slopes, sub_step), sub_step);
  std::transform(whole.begin(), whole.end(), whole.begin(), kept);

  SymbolicLu factors = factorize(slopes, 0.5 * sub_step);
  const std::vector<Term> middle = after_step(members, factors, 0.5 * sub_step);
  factors.for_each_entry([&](Term &entry)
                         { entry = Graph::as_number(entry) ? entry : kept(entry); });
  for (std::size_t k = 0; k < members.size(); ++k)
    assign(first_half, members[k].value, middle[k]);
  plan_control(start, whole, after_step(members, factors, 0.5 * sub_step));
}

void GroupStepper::plan_control(const std::vector<Term> &start, const std::vector<Term> &whole,
                                const std::vector<Term> &halves)
{
  Term squares = 0;
  for (std::size_t k = 0; k < members.size(); ++k)
    squares = squares + pow((halves[k] - whole[k]) / (abs(halves[k]) + members[k].negligible), 2);
  const Term error = sqrt(squares) * (1 / relative_tolerance);

  // The voltage jumps from step to step, so resolving the fastest answers to it would gain nothing.
  // Only a step that is grossly wrong gets shorter than this.
  const Term short_step = step * (1. / 32);
  const Term is_tolerable = error <= 30;
  const Term is_hopeless = sub_step <= 1e-7 * step;
  const Term is_accepted =
      (sub_step > 0) *
      ((error <= 1) + is_tolerable * (sub_step <= 1.001 * short_step) + is_hopeless);
  for (std::size_t k = 0; k < members.size(); ++k)
    assign(second_half, members[k].value, choose(is_accepted, 2 * halves[k] - whole[k], start[k]));

  const Term left = choose(is_accepted, choose(error < 1e300, time_left - sub_step, 0), time_left);
  const Term factor = min(4, max(0.2, 0.9 / sqrt(error)));
  const Term wanted = choose(is_tolerable, max(factor * sub_step, min(short_step, 4 * sub_step)),
                             factor * sub_step);
  assign(second_half, sub_step, choose(left > 0, left / (1 + floor(0.999999 * left / wanted)), 0));
  assign(second_half, time_left, left);
}

std::vector<unsigned> GroupStepper::roots(const bool with_implicit)
{
  if (with_implicit && first_half.assignments.empty())
    plan_implicit_step();
  std::vector<unsigned> nodes;
  for (const Stage *stage : {&explicit_step, &first_half, &second_half})
    for (const auto &assignment : stage->assignments)
      nodes.push_back(assignment.first);
  return nodes;
}

void GroupStepper::run(Stage &stage, const unsigned n)
{
  if (stage.program.empty())
    stage.program = machine.compile(graph, stage.assignments);
  machine.run(stage.program, n);
}

void GroupStepper::advance(const unsigned n, const std::function<void()> &on_change)
{
  const unsigned left = machine.register_of(graph.node_of(time_left));
  const auto count = [&](const double sign)
  {
    return std::count_if(machine[left], machine[left] + n,
                         [=](const double time) { return sign * time > 0; });
  };
  std::copy_n(machine[machine.register_of(graph.node_of(step))], n, machine[left]);
  do
  {
    run(explicit_step, n);
    on_change();
  } while (count(1) > 0);
  if (count(-1) > 0)
    advance_implicitly(n, on_change);
}

void GroupStepper::advance_implicitly(const unsigned n, const std::function<void()> &on_change)
{
  if (first_half.assignments.empty())
    plan_implicit_step();
  // Compiling moves the registers, so no pointer into them is kept.
  const auto values_of = [&](const Term &variable)
  { return machine[machine.register_of(graph.node_of(variable))]; };
  for (unsigned i = 0; i < n; ++i)
    values_of(sub_step)[i] = values_of(time_left)[i] = std::fmax(-values_of(time_left)[i], 0);

  for (unsigned attempt = 0; attempt < most_attempts; ++attempt)
  {
    for (Stage *stage : {&first_half, &second_half})
    {
      run(*stage, n);
      on_change();
    }
    const double *left = values_of(time_left);
    if (std::none_of(left, left + n, [](const double time) { return time > 0; }))
      return;
  }
  // The run then ends with a message, and not with states that have stayed behind.
  for (unsigned i = 0; i < n; ++i)
    for (const OdeSystem::State &member : members)
      if (values_of(time_left)[i] > 0)
        values_of(member.value)[i] = NAN;
}
} // namespace emi
