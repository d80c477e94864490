#pragma once

#include "equations/compiler/graph.h"
#include "equations/model_file/translator.h"

namespace emi::model_file
{
/// The file's own value of a quantity at the start, if that is a number.
std::optional<double> value_at_start(const ModelFile &model, unsigned quantity);

/// The model as the file has it, with the states, the time and some other quantities as inputs.
class PlainModel
{
public:
  /// A no_index among the @p further_inputs is passed over.
  PlainModel(const ModelFile &model, const std::vector<unsigned> &further_inputs);

  /// How far the voltage runs in 10 ms after a kick of @p kick, in the direction of the kick.
  double excursion(unsigned voltage, double kick, double ms_per_time_unit);

  /// ∂ @p term / ∂ @p quantity, which is an input.
  Term slope(const Term &term, unsigned quantity);

  /// With the states at their initial values, and all other inputs zero.
  double at_start(const Term &term);

  bool depends_on(const Term &term, const std::vector<unsigned> &nodes);

  Graph graph;
  std::vector<unsigned> states;
  std::vector<unsigned> state_nodes;
  std::vector<unsigned> timed_nodes; ///< The time, and the level of the protocol.
  Translator translator;

private:
  std::vector<double> first_inputs() const;

  const ModelFile &model;
  std::vector<std::optional<Term>> inputs;
};
} // namespace emi::model_file
