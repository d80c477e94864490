#include "equations/model_file/plain_model.h"

#include "equations/compiler/calculus.h"
#include "equations/model_file/roles.h"

namespace emi::model_file
{
std::optional<double> value_at_start(const ModelFile &model, const unsigned quantity)
{
  const auto replace = [&](const unsigned other, const std::function<Term()> &)
  { return other == model.time || other == model.pace ? std::optional<Term>(0) : std::nullopt; };
  return Graph::as_number(Translator(model, replace).value(quantity));
}

PlainModel::PlainModel(const ModelFile &model, const std::vector<unsigned> &further_inputs)
    : states(list_quantities(model, true)),
      translator(model,
                 [this, &model](const unsigned quantity, const std::function<Term()> &)
                 {
                   const ModelFile::Quantity &own = model.quantities[quantity];
                   return inputs[quantity] || own.has_equation
                              ? inputs[quantity]
                              : std::optional<Term>(value_at_start(model, quantity).value_or(NAN));
                 }),
      model(model),
      inputs(model.quantities.size())
{
  for (const unsigned state : states)
    state_nodes.push_back(graph.node_of(*(inputs[state] = graph.add_input())));
  for (const unsigned quantity : {model.time, model.pace})
    if (quantity != no_index)
      timed_nodes.push_back(graph.node_of(*(inputs[quantity] = graph.add_input())));
  for (const unsigned quantity : further_inputs)
    if (quantity != no_index && !model.quantities[quantity].is_state)
      inputs[quantity] = graph.add_input();
}

std::vector<double> PlainModel::first_inputs() const
{
  std::vector<double> values;
  for (const unsigned state : states)
    values.push_back(value_at_start(model, state).value_or(0));
  values.resize(graph.n_inputs(), 0.);
  return values;
}

double PlainModel::excursion(const unsigned voltage, const double kick,
                             const double ms_per_time_unit)
{
  std::vector<unsigned> rates;
  for (const unsigned state : states)
    rates.push_back(graph.node_of(translator.rate(state)));
  std::vector<double> values = first_inputs();
  double &v = values[std::find(states.begin(), states.end(), voltage) - states.begin()];
  const double rest = v;
  v += kick;

  const std::vector<unsigned> needed = graph.needed_by(rates);
  std::vector<double> results;
  double furthest = 0;
  for (unsigned step = 0; step < 5000; ++step)
  {
    graph.evaluate(needed, values, results);
    for (std::size_t s = 0; s < rates.size(); ++s)
      values[s] += 0.002 / ms_per_time_unit * results[rates[s]];
    furthest = std::fmax(furthest, (v - rest) / kick);
  }
  return furthest * std::abs(kick);
}

Term PlainModel::slope(const Term &term, const unsigned quantity)
{
  return derivative(graph, term, translator.value(quantity));
}

double PlainModel::at_start(const Term &term)
{
  if (const std::optional<double> number = Graph::as_number(term))
    return *number;
  const unsigned root = graph.node_of(term);
  std::vector<double> results;
  graph.evaluate(graph.needed_by({root}), first_inputs(), results);
  return results[root];
}

bool PlainModel::depends_on(const Term &term, const std::vector<unsigned> &nodes)
{
  const unsigned node = graph.node_of(term);
  return graph.dependents_of(nodes)[node] != 0;
}
} // namespace emi::model_file
