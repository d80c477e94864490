#include <emi/membrane/equation_model.h>

#include "membrane/equations/calculus.h"
#include "membrane/equations/ionic_stepper.h"

namespace emi
{
struct EquationModel::Implementation
{
  IonicStepper &stepper(const double step)
  {
    return steppers.try_emplace(step, system, step, use_tables).first->second;
  }

  OdeSystem system;
  bool use_tables = true;
  std::map<double, IonicStepper> steppers;
};

EquationModel::EquationModel(const Parameters &membrane, const std::string &name)
    : parameters(membrane.subsection(name)), implementation(std::make_unique<Implementation>())
{
  section = name;
  implementation->use_tables = membrane.flag(
      "Tables", true, "Whether costly functions of the voltage are interpolated from tables.");
}

EquationModel::~EquationModel() = default;

Term EquationModel::voltage() const
{
  return implementation->system.voltage;
}

Term EquationModel::stimulus()
{
  if (!stimulus_parameter)
  {
    stimulus_parameter = varying_parameters.size();
    term_for(Field([](const Place &) { return 0.; }));
  }
  return implementation->system.parameters[*stimulus_parameter];
}

Term EquationModel::parameter(const std::string &name, const double value, const std::string &unit,
                              const std::string &doc, const Range &range)
{
  return term_for(parameters.field(name, value, unit, range, doc));
}

Term EquationModel::term_for(const Field &field)
{
  if (field.is_constant())
    return field({});
  varying_parameters.push_back(field);
  return implementation->system.parameters.emplace_back(implementation->system.graph.add_input());
}

Term EquationModel::state(const std::string &name, const double initial)
{
  return add_state(
      name, parameters.subsection("Initial values").field(name, initial, "", Range::any(), ""));
}

Term EquationModel::add_state(const std::string &name, const Field &initial)
{
  states.push_back({name, initial});
  OdeSystem &system = implementation->system;
  return system.states.emplace_back(OdeSystem::State{system.graph.add_input(), {}, {}}).value;
}

void EquationModel::set_rate(const Term &state, const Term &rate)
{
  OdeSystem &system = implementation->system;
  for (OdeSystem::State &known : system.states)
    if (system.graph.node_of(known.value) == system.graph.node_of(state))
    {
      known.rate = rate;
      return;
    }
  throw Error(Status::other, "set_rate() needs a term that state() has returned.");
}

void EquationModel::set_current(const Term &current)
{
  implementation->system.current = current;
}

void EquationModel::advance(const MembranePatch &patch, const double step)
{
  implementation->stepper(step).run(patch, true, nullptr);
}

void EquationModel::current(const MembranePatch &patch, double *values)
{
  // The current is the same in the stepper for any step.
  const auto &known = implementation->steppers;
  implementation->stepper(known.empty() ? 1 : known.begin()->first).run(patch, false, values);
}

void EquationModel::advance_then_current(const MembranePatch &patch, const double step,
                                         double *values)
{
  implementation->stepper(step).run(patch, true, values);
}

bool EquationModel::is_gate(const unsigned state) const
{
  implementation->system.analyze();
  return implementation->system.states.at(state).gate.has_value();
}

std::vector<double> EquationModel::derivatives(const double voltage,
                                               const std::vector<double> &state_values,
                                               const std::vector<double> &parameter_values) const
{
  OdeSystem &system = implementation->system;
  system.analyze();
  Graph &graph = system.graph;
  std::vector<double> inputs(graph.n_inputs());
  const auto set = [&](const Term &input, const double value)
  { inputs[static_cast<std::size_t>(graph[graph.node_of(input)].value)] = value; };
  set(system.voltage, voltage);
  for (std::size_t p = 0; p < parameter_values.size(); ++p)
    set(system.parameters.at(p), parameter_values[p]);
  std::vector<unsigned> roots;
  for (std::size_t s = 0; s < system.states.size(); ++s)
  {
    set(system.states[s].value, state_values.at(s));
    roots.push_back(graph.node_of(*system.states[s].rate));
  }
  roots.push_back(graph.node_of(system.current));

  std::vector<double> values;
  graph.evaluate(graph.needed_by(roots), inputs, values);
  std::vector<double> results(roots.size());
  for (std::size_t k = 0; k < roots.size(); ++k)
    results[k] = values[roots[k]];
  return results;
}
} // namespace emi
