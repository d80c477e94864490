#include "equations/compiler/calculus.h"
#include "equations/model_file/ion_roles.h"
#include "equations/model_file/start_values.h"
#include "parameters/parameter_meanings.h"

#include <emi/base/registry.h>
#include <emi/membrane/equation_model.h>

namespace emi::model_file
{
namespace
{
/// Any model from a file. Its current is −dV/dt, so the file's capacitance drops out.
class FileModel final : public EquationModel
{
public:
  explicit FileModel(const Parameters &membrane) : EquationModel(membrane, "CellML")
  {
    const std::string file = parameters.path(
        "File", "A model in CellML 1.0, 1.1 or 2.0, or a Myokit .mmt file. Its constants can be "
                "set in a subsection 'Parameters' here, and its states in 'Initial values', as "
                "component.variable.");
    const RoleEntries entries(parameters);
    const IonEntries ion_entries(parameters);
    if (!parameters.in_use())
    {
      for (const Parameters &section :
           {parameters.subsection("Parameters"), parameters.subsection("Initial values")})
        for (const std::string &entry : section.entries())
          section.text(entry, "", "");
      return;
    }
    if (file.empty())
      parameters.refuse("File", "must name a CellML or Myokit file");
    model = ModelFile::read(file);
    ParameterMeanings::set_digest(parameters, "File",
                                  "a model with the digest " + std::to_string(model->digest));
    roles = std::make_unique<Roles>(*model, entries);
    start = std::make_unique<StartValues>(*model, *roles, membrane, parameters);

    std::optional<IonRoles> ion_roles;
    if (ion_entries.parameters.in_use())
      read_bath(ion_roles.emplace(*model, *roles, ion_entries));

    // The rates of the states, then any of the voltage by each ion, and last that of the voltage.
    std::vector<Term> rates = translate(ion_roles);
    if (roles->stimulus != no_index)
      replace_stimulus(rates);
    if (!entries.keeps_stimulus())
      remove_pulses(rates);
    for (std::size_t s = 0; s < state_terms.size(); ++s)
      set_rate(state_terms[s], rates[s]);
    set_current(-rates.back());
    for (unsigned ion = 0; ion < n_ions; ++ion)
      set_current_of(static_cast<Ion>(ion), ion_roles ? -rates[state_terms.size() + ion] : 0);
    add_variables();

    notes.push_back(concatenate(
        file, ": the voltage is ", model->quantities[roles->voltage].name, ", and ",
        roles->stimulus == no_index ? "no variable is taken for a stimulus."
                                    : "the run's stimuli take the place of " +
                                          model->quantities[roles->stimulus].name + "."));
    if (ion_roles)
      for (const std::string &note : ion_roles->notes())
        notes.push_back(note);
  }

private:
  void read_bath(const IonRoles &ion_roles)
  {
    for (unsigned ion = 0; ion < n_ions; ++ion)
      if (const unsigned quantity = ion_roles.outside[ion]; quantity != no_index)
      {
        const double unit = unit_in_millimolar(*model, quantity).value_or(1);
        const Field own = (*start)(quantity);
        if (unit != 1 && own.varies_in_time())
          parameters.refuse("File", "has a concentration outside that varies in time, and is not "
                                    "in mM. Write that in the subsection 'Ions'");
        const Field in_millimolar =
            unit == 1           ? own
            : own.is_constant() ? Field(unit * own({}))
                                : Field([=](const Place &place) { return unit * own(place); });
        given[quantity] = outside(static_cast<Ion>(ion), in_millimolar) / unit;
      }
  }

  std::vector<Term> translate(const std::optional<IonRoles> &ion_roles)
  {
    // The bath takes the place of a model's own space outside.
    std::vector<unsigned> state_list = roles->other_states(*model);
    state_list.erase(std::remove_if(state_list.begin(), state_list.end(),
                                    [&](const unsigned state) { return given.count(state) != 0; }),
                     state_list.end());
    given[roles->voltage] = (voltage() - roles->voltage_offset) / roles->voltage_scale;
    for (const unsigned state : state_list)
    {
      const ModelFile::Quantity &quantity = model->quantities[state];
      state_terms.push_back(given[state] = add_state(quantity.name, (*start)(state)));
      state_units[quantity.name] = unit_of(quantity);
    }
    resting_potential = start->resting_potential();

    std::vector<Term> rates;
    translator = std::make_unique<Translator>(
        *model, [this](const unsigned quantity, const std::function<Term()> &own)
        { return replace(quantity, own); });
    for (const unsigned state : state_list)
      rates.push_back(translator->rate(state) / roles->ms_per_time_unit);
    const double to_mv_per_ms = roles->voltage_scale / roles->ms_per_time_unit;
    for (unsigned ion = 0; ion_roles && ion < n_ions; ++ion)
      rates.push_back(ion_roles->rate_by(ion, *translator) * to_mv_per_ms);
    rates.push_back(translator->rate(roles->voltage) * to_mv_per_ms);
    start->refuse_unread();
    return rates;
  }

  std::optional<Term> replace(const unsigned quantity, const std::function<Term()> &own)
  {
    if (const auto known = given.find(quantity); known != given.end())
      return known->second;
    if (quantity == roles->stimulus)
      return stimulus();
    if (quantity == model->time)
      return add_clock() / roles->ms_per_time_unit;
    if (quantity == model->pace)
      return 0;
    if (model->quantities[quantity].has_equation && !start->is_set(quantity))
      return std::nullopt;
    if (model->quantities[quantity].has_equation && !Graph::as_number(own()))
      start->refuse_computed(quantity);
    return term_for((*start)(quantity));
  }

  static std::string unit_of(const ModelFile::Quantity &quantity)
  {
    return quantity.units == "dimensionless" || quantity.units == "1" ? "" : quantity.units;
  }

  /// Any quantity can be recorded, also one that no rate depends on.
  void add_variables()
  {
    for (unsigned q = 0; q < model->quantities.size(); ++q)
      if (const ModelFile::Quantity &quantity = model->quantities[q];
          !quantity.is_state || state_units.count(quantity.name) == 0)
        add_variable({quantity.name, unit_of(quantity)}, [this, q] { return recorded_term(q); });
  }

  Term recorded_term(const unsigned quantity)
  {
    const std::array sizes{states.size(), varying_parameters.size()};
    const Term term = translator->value(quantity);
    if (sizes != std::array{states.size(), varying_parameters.size()})
      throw InputError("'", model->quantities[quantity].name,
                       "' cannot be recorded: it depends on the time, or on a value that varies in "
                       "space, and the model's rates do not.");
    return own_stimulus && !Graph::as_number(term)
               ? substitute(Graph::of(voltage()), {term}, stimulus(), *own_stimulus)[0]
               : term;
  }

  /// Our stimulus enters the other equations in the file's unit and sign, which dV/dt reveals.
  void replace_stimulus(std::vector<Term> &rates)
  {
    Graph &graph = Graph::of(voltage());
    const Term slope = rates.back();
    const Term effect = derivative(graph, slope, stimulus());
    own_stimulus = Graph::as_number(effect) == 0. ? Term(0) : stimulus() / effect;
    rates = substitute(graph, rates, stimulus(), *own_stimulus);
    rates.back() = substitute(graph, {slope}, stimulus(), 0)[0];
  }

  /// Takes out the pulses that are written into dV/dt with no variable of their own.
  void remove_pulses(std::vector<Term> &rates)
  {
    if (!clock || Graph::as_number(rates.back()))
      return;
    Graph &graph = Graph::of(voltage());
    std::vector<Term> varying = state_terms;
    varying.push_back(voltage());
    const std::vector<char> uses_states = graph.dependents_of(nodes_of(graph, varying));
    const std::vector<char> uses_time = graph.dependents_of({graph.node_of(*clock)});
    std::vector<char> is_constant(graph.size());
    for (unsigned i = 0; i < graph.size(); ++i)
      is_constant[i] = static_cast<char>(uses_states[i] == 0 && uses_time[i] == 0);

    std::set<unsigned> pulses;
    for (const unsigned summand : summands_of(graph, rates.back(), is_constant))
      if (uses_states[summand] == 0)
        for (const unsigned i : graph.needed_by({summand}))
          if (uses_time[i] != 0 && jumps(graph[i].operation))
            pulses.insert(summand);
    rates = rewrite(graph, rates,
                    [&](const unsigned node, const std::vector<Term> &)
                    { return pulses.count(node) != 0 ? std::optional<Term>(0) : std::nullopt; });
    if (!pulses.empty())
      parameters.warn("File", "has a pulse written into dV/dt. It is taken for the file's own "
                              "stimulus, and left out. To keep it, set 'Stimulus variable = none'");

    const unsigned slope = graph.node_of(rates.back());
    if (graph.dependents_of({graph.node_of(*clock)})[slope] != 0)
      parameters.warn("File", "has a current that depends on the time, and that stays in. If it "
                              "is a stimulus, name it in 'Stimulus variable'");
  }

  /// For the rare model that uses the time beyond its stimulus.
  Term add_clock()
  {
    time_state = states.size();
    clock = add_state("", 0);
    set_rate(*clock, 1);
    return *clock;
  }

  // They stay for the variables that are recorded.
  std::unique_ptr<const ModelFile> model;
  std::unique_ptr<const Roles> roles;
  std::unique_ptr<StartValues> start;
  std::unique_ptr<Translator> translator;
  std::map<unsigned, Term> given; ///< The voltage, the states, and what follows the bath.
  std::optional<Term> own_stimulus;

  std::vector<Term> state_terms;
  std::optional<Term> clock;
};

const bool has_file_model = Registry<IonicModel>::add<FileModel>("CellML");
} // namespace
} // namespace emi::model_file
