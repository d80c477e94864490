#include "equations/model_file/start_values.h"

#include "membrane/membrane.h"

namespace emi::model_file
{
StartValues::Overrides::Overrides(const ModelFile &model, const Parameters &section,
                                  const std::vector<unsigned> &candidates)
    : section(section)
{
  for (const std::string &entry : section.entries())
    if (!entries.emplace(find_quantity(model, candidates, entry, section, entry), entry).second)
      section.refuse(entry, "is set under two names");
}

StartValues::StartValues(const ModelFile &model, const Roles &roles, const Parameters &membrane,
                         const Parameters &section)
    : model(model),
      roles(roles),
      membrane(membrane),
      constants(model, section.subsection("Parameters"), list_quantities(model, false)),
      initial_values(model, section.subsection("Initial values"), roles.other_states(model)),
      translator(model, [this](const unsigned quantity, const std::function<Term()> &own)
                 { return replace(quantity, own); })
{
}

std::optional<Term> StartValues::replace(const unsigned quantity, const std::function<Term()> &own)
{
  if (quantity == model.time || quantity == model.pace)
    return 0;
  if (quantity == roles.voltage)
  {
    const std::optional<Field> voltage = read_initial_voltage(membrane);
    return voltage ? (term_for(*voltage) - roles.voltage_offset) / roles.voltage_scale : own();
  }
  if (model.quantities[quantity].is_state)
    return read(initial_values, quantity, own());
  if (is_set(quantity) || !model.quantities[quantity].has_equation)
    return read(constants, quantity, own());
  return std::nullopt;
}

// Reading an entry also puts it into the list of parameters, with the file's value as its default.
Term StartValues::read(Overrides &overrides, const unsigned quantity, const Term &own)
{
  const auto entry = overrides.entries.find(quantity);
  const bool is_given = entry != overrides.entries.end();
  const std::optional<double> number = Graph::as_number(own);
  const ModelFile::Quantity &described = model.quantities[quantity];
  if (!number && !is_given)
    return own;
  if (!is_given && !std::isfinite(*number))
    model.fail(quantity, "the value of '" + described.name + "' is not finite");
  overrides.read.insert(quantity);
  const auto read_entry = &overrides == &constants ? &Parameters::timed_field : &Parameters::field;
  return term_for((overrides.section.unused(!is_given).*read_entry)(
      is_given ? entry->second : described.name, number.value_or(NAN), "", Range::any(),
      described.units.empty() ? "" : "In " + described.units + "."));
}

Term StartValues::term_for(const Field &field)
{
  if (field.is_constant() && !field.varies_in_time())
    return field({});
  inputs.push_back(field);
  return graph->add_input();
}

Field StartValues::field_for(const Term &term) const
{
  if (const std::optional<double> number = Graph::as_number(term))
    return *number;
  const unsigned root = graph->node_of(term);
  if ((*graph)[root].operation == Operation::input)
    return inputs[graph->input_number(term)];
  return Field(
      [graph = graph, inputs = inputs, root, needed = graph->needed_by({root}),
       values = std::vector<double>()](const Place &place) mutable
      {
        std::vector<double> arguments(inputs.size());
        for (const unsigned i : needed)
          if ((*graph)[i].operation == Operation::input)
          {
            const std::size_t k = graph->input_number(graph->term(i));
            arguments[k] = inputs[k](place);
          }
        graph->evaluate(needed, arguments, values);
        return values[root];
      });
}

Field StartValues::operator()(const unsigned quantity)
{
  return field_for(translator.value(quantity));
}

Field StartValues::resting_potential()
{
  return field_for(roles.voltage_offset +
                   roles.voltage_scale * model.initial_value(roles.voltage, translator));
}

void StartValues::refuse_computed(const unsigned quantity) const
{
  constants.section.refuse(constants.entries.at(quantity),
                           "is computed by the model; only its constants can be set");
}

void StartValues::refuse_unread() const
{
  for (const auto &[quantity, entry] : constants.entries)
    if (constants.read.count(quantity) == 0)
      constants.section.refuse(
          entry,
          "has no effect: the equations do not use it, once the file's own stimulus is replaced");
}
} // namespace emi::model_file
