#pragma once

#include "parameters/parameter_meanings.h"
#include "simulation/tissue_model.h"

namespace emi
{
/**
 * What differs between the parameters of an open run and those that it is to go on with.
 *
 * The ionic parameters, and the times and sizes of membrane currents, change in place. For anything
 * else, the run must be built again from a checkpoint.
 */
class Changes
{
public:
  /// Throws InputError, with its name, for an entry that cannot change during a run.
  Changes(const Setup &present, const Setup &next);

  bool empty() const { return entries.empty(); }

  /// For messages.
  std::string names() const;

  /// Adds them to the record of a run that is at @p time in ms.
  void note(double time, std::vector<ChangeOfEntry> &record) const;

  bool fit_in_place(const Setup &present, const Setup &next, const TissueModel &model) const;

  /// If they do: takes them from @p next. An InputError leaves the run as it was. Collective.
  void apply(Setup &present, Setup &next, TissueModel &model) const;

private:
  using Values = std::map<std::string, ParameterMeanings::Value>;

  /// The present amplitude of a membrane current over that at which its pattern was sampled;
  /// nothing if that is no number.
  std::optional<double> gain_of(const Stimuli::Item &item) const;

  Values before; ///< By their folded names, like the next.
  Values after;
  std::vector<std::string> entries;
};
} // namespace emi
