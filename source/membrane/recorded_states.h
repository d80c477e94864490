#pragma once

#include "membrane/site_sample.h"

#include <map>

namespace emi
{
/**
 * The states and the other variables of the ionic models that the entry `Output/States` names.
 * Their values are NaN where a model lacks one. The members take v at the membrane nodes.
 */
class RecordedStates
{
public:
  using Arrays = std::vector<std::pair<std::string, std::vector<double>>>;

  /// Refuses a name that no model of @p membrane has. That must outlive this object.
  RecordedStates(const Parameters &output, const Membrane &membrane);

  /// At all nodes, that @p share of the step with this @p number ago. They are interpolated only if
  /// they were asked for after the step before too.
  const Arrays &at(std::uint64_t number, const std::vector<double> &voltage, double share = 0);

  /// The same at the present states, which leaves what at() keeps as it is.
  const Arrays &unkept(const std::vector<double> &voltage);

  std::vector<double> at_node(unsigned node, const std::vector<double> &voltage);

  /// For each of them, its values at the sites of a @p sample.
  std::vector<std::vector<double>> of(const SiteSample &sample) const;

  bool empty() const { return present.empty(); }

  /// Any such variable. Throws InputError for a name that fits none, or several.
  std::vector<double> of(const std::string &name, const std::vector<double> &voltage) const;

  /// The regions that have a state of that name, each with its place there. Throws InputError if
  /// none.
  std::vector<std::pair<unsigned, std::size_t>> states_called(const std::string &name) const;

  /// The names, each with its unit.
  std::vector<std::pair<std::string, std::string>> units() const;

private:
  /// The whole name that @p name stands for. If there is none, @p complaint says why.
  std::string look_up(const std::string &name, std::string &complaint) const;

  /// Returns false if the region's model has nothing of that name.
  bool compute(const std::string &whole_name, unsigned region, const MembranePatch &patch,
               double *values) const;

  void scatter(const std::string &whole_name, const std::vector<double> &voltage,
               std::vector<double> &at_nodes) const;

  const Membrane &membrane;
  Arrays present;
  Arrays previous;
  Arrays between;
  std::optional<std::uint64_t> present_number;
  bool has_previous = false;
  std::map<unsigned, std::pair<unsigned, unsigned>> region_and_site; ///< Of some nodes.
};
} // namespace emi
