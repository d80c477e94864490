#include "base/assertions.h"
#include <emi/membrane/equation_model.h>

#include "equations/compiler/branches.h"
#include "equations/compiler/ionic_stepper.h"
#include "equations/compiler/singularities.h"
#include "equations/compiler/timed_terms.h"
#include "membrane/ion_species.h"

#include <algorithm>

namespace emi
{
struct EquationModel::Implementation
{
  /// A typical node at rest. A field that refuses that place counts as unknown.
  static OdeSystem::Values start_of(const IonicModel &model)
  {
    const auto typical = [](const Field &field) -> double
    {
      try
      {
        return field({{}, 1, 0, 0.5});
      }
      catch (const InputError &)
      {
        return NAN;
      }
    };
    OdeSystem::Values start{typical(model.resting_potential), {}, {}};
    for (const State &state : model.states)
      start.states.push_back(typical(state.initial));
    for (const Field &field : model.varying_parameters)
      start.parameters.push_back(typical(field));
    return start;
  }

  /// The equations are complete only once the constructor of the derived class has ended.
  OdeSystem &analyzed(const IonicModel &model)
  {
    if (!is_analyzed)
      system.analyze(start_of(model), model.current_is_per_capacitance);
    is_analyzed = true;
    return system;
  }

  IonicStepper &stepper(const IonicModel &model, const bool may_free_voltage)
  {
    const bool frees_voltage = analyzed(model).voltage_stiffness > 0 && may_free_voltage;
    return steppers.try_emplace(frees_voltage, system, use_tables, frees_voltage).first->second;
  }

  OdeSystem system;
  bool is_analyzed = false;
  bool use_tables = true;
  PerIon<IonLink> links;
  std::map<bool, IonicStepper> steppers;
  std::optional<Branches> branches;
  std::optional<TimedTerms> timed_terms;
  std::map<std::size_t, std::function<Term()>> makers; ///< Of the variables.
  std::map<std::size_t, PatchProgram> variable_programs;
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
  return term_for(parameters.timed_field(name, value, unit, range, doc));
}

Term EquationModel::term_for(const Field &field)
{
  if (field.is_constant() && !field.varies_in_time())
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
  return system.states.emplace_back(OdeSystem::State{system.graph.add_input(), {}, {}, 0}).value;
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

Term EquationModel::outside(const Ion ion, const Field &start)
{
  if (!ions_move(parameters))
    return term_for(start);
  std::optional<std::size_t> &parameter =
      implementation->links[static_cast<unsigned>(ion)].outside_parameter;
  OdeSystem &system = implementation->system;
  if (!parameter)
  {
    parameter = varying_parameters.size();
    varying_parameters.push_back(start);
    system.parameters.push_back(system.graph.add_input());
  }
  if (ions)
    ions = implementation->links;
  return system.parameters[*parameter];
}

void EquationModel::set_current_of(const Ion ion, const Term &current)
{
  if (ions_move(parameters) && Graph::as_number(current) != 0.)
  {
    std::optional<std::size_t> &state =
        implementation->links[static_cast<unsigned>(ion)].charge_state;
    if (!state)
    {
      state = states.size();
      add_state("", 0);
    }
    implementation->system.states[*state].rate = current;
    implementation->system.states[*state].is_counter = true;
  }
  ions = implementation->links;
}

void EquationModel::add_variable(const std::string &name, const std::string &unit, const Term &term)
{
  add_variable({name, unit}, [term] { return term; });
}

void EquationModel::add_variable(const Variable &variable, std::function<Term()> make_term)
{
  implementation->makers[variables.size()] = std::move(make_term);
  variables.push_back(variable);
}

void EquationModel::compute(const std::size_t variable, const MembranePatch &patch, double *values)
{
  AssertIndexRange(variable, variables.size());
  std::map<std::size_t, PatchProgram> &programs = implementation->variable_programs;
  if (programs.count(variable) == 0)
  {
    // Only after the analysis, so that recording a variable cannot change how the model is stepped.
    OdeSystem &system = implementation->analyzed(*this);
    programs.try_emplace(variable, system,
                         avoid_singularities(system.graph, {implementation->makers.at(variable)()},
                                             system.voltage, system.state_values()));
  }
  PatchProgram &program = programs.at(variable);
  for (std::size_t first = 0; first < patch.size; first += block_size)
  {
    const unsigned count = std::min<std::size_t>(block_size, patch.size - first);
    for (const PatchProgram::Input &input : program.inputs())
      std::copy_n(input.in(patch) + first, count, program.values_of(input));
    program.run(count);
    std::copy_n(program.results(0), count, values + first);
  }
}

void EquationModel::advance(const MembranePatch &patch, const double step)
{
  implementation->stepper(*this, false).advance(patch, step, nullptr);
}

void EquationModel::current(const MembranePatch &patch, double *values)
{
  implementation->stepper(*this, false).current(patch, values);
}

void EquationModel::advance_then_current(const MembranePatch &patch, const double step,
                                         double *values)
{
  implementation->stepper(*this, true).advance(patch, step, values);
}

double EquationModel::longest_step_at_fixed_voltage() const
{
  const double stiffness = implementation->analyzed(*this).voltage_stiffness;
  return stiffness > 0 ? 0.5 / stiffness : Box::far;
}

double EquationModel::negligible_size(const std::size_t state) const
{
  // A gate that follows v alone is as accurate as v is.
  const OdeSystem &system = implementation->analyzed(*this);
  return std::count(system.lone_gates.begin(), system.lone_gates.end(), state) > 0
             ? Box::far
             : system.states.at(state).negligible;
}

bool EquationModel::mark_branches(const MembranePatch &patch, double *marks)
{
  std::optional<Branches> &branches = implementation->branches;
  if (!branches)
    branches.emplace(implementation->analyzed(*this), Implementation::start_of(*this));
  return branches->mark(patch, marks);
}

std::uint64_t EquationModel::n_smooth_ticks(const MembranePatch &patch, const double tick,
                                            const std::uint64_t most)
{
  std::optional<TimedTerms> &terms = implementation->timed_terms;
  if (!terms)
    terms.emplace(implementation->analyzed(*this));
  return terms->n_smooth_ticks(patch, tick, most);
}

bool EquationModel::is_gate(const unsigned state) const
{
  return implementation->analyzed(*this).states.at(state).gate.has_value();
}

std::vector<double> EquationModel::derivatives(const double voltage,
                                               const std::vector<double> &state_values,
                                               const std::vector<double> &parameter_values) const
{
  OdeSystem &system = implementation->analyzed(*this);
  std::vector<Term> terms = system.rates();
  terms.push_back(system.current);
  return system.evaluate(terms, {voltage, state_values, parameter_values});
}
} // namespace emi
