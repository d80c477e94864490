#pragma once

#include "membrane/membrane.h"

namespace emi
{
/// The ionic states that the entry `Output/States` names, at the membrane nodes.
class RecordedStates
{
public:
  using Arrays = std::vector<std::pair<std::string, std::vector<double>>>;

  /// Refuses a name that no model of @p membrane has. That must outlive this object.
  RecordedStates(const Parameters &output, const Membrane &membrane);

  /**
   * Their values that @p share of the step with this @p number ago; NaN where a model lacks one.
   * For a share above zero, they must also have been asked for after the step before.
   */
  const Arrays &at(std::uint64_t number, std::size_t n_nodes, double share = 0);

  /// The present values of any state. Throws InputError for a name that fits none, or several.
  std::vector<double> of(const std::string &name, std::size_t n_nodes) const;

  std::vector<std::string> names() const;

private:
  /// The whole name that @p name stands for. If there is none, @p complaint says why.
  std::string look_up(const std::string &name, std::string &complaint) const;
  void scatter(const std::string &whole_name, std::vector<double> &at_nodes) const;

  const Membrane &membrane;
  Arrays present;
  Arrays previous;
  Arrays between;
  std::optional<std::uint64_t> present_number;
};
} // namespace emi
