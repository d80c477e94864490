#include "studies/sweep.h"

#include "base/text.h"
#include "studies/restitution.h"

namespace emi
{
Sweep::Sweep(const std::vector<std::string> &lists)
{
  std::vector<Variation> variations;
  std::set<std::string> keys;
  double n_runs = 1;
  for (const std::string &list : lists)
  {
    entries.push_back(variations.emplace_back("--sweep", list).entry);
    if (!keys.insert(entry_key(entries.back())).second)
      throw InputError("--sweep names '", entries.back(),
                       "' twice. Give all of its values in one list.");
    n_runs *= static_cast<double>(variations.back().values.size());
  }
  if (constexpr double most_runs = 10000; n_runs > most_runs)
    throw InputError("The sweep has ", n_runs, " combinations, but may have ", most_runs, ".");

  for (std::size_t k = 0; k < static_cast<std::size_t>(n_runs); ++k)
  {
    std::vector<Trial::Change> &changes = combinations.emplace_back(variations.size());
    for (std::size_t v = variations.size(), rest = k; v-- > 0; rest /= variations[v].values.size())
      changes[v] = {variations[v].entry, variations[v].values[rest % variations[v].values.size()]};
  }
}

std::string describe(const std::vector<Trial::Change> &changes)
{
  std::string text;
  for (const auto &[entry, value] : changes)
    text += concatenate(entry, " = ", value, ", ");
  return text;
}

void describe_spreads(const std::vector<Trial> &trials, StudyResults &results)
{
  for (const TrialGroup &group : group_trials(trials, {seed_entry}))
    for (const StudyResults::Plot &plot : results.plots)
      if (const Spread spread(trials, group, plot.measure); spread.n > 1)
        results.findings.push_back(concatenate(
            describe(group.common), plot.measure, ": ", format_number(spread.mean, 5), " ± ",
            format_number(spread.standard_deviation, 2), " over ", spread.n,
            spread.n < group.members.size() ? concatenate(" of ", group.members.size()) : "",
            " seeds."));
}

Status run_sweep(const StudyBase &base, const std::vector<std::string> &lists)
{
  const Sweep sweep(lists);
  StudyResults results{"Sweep", sweep.entries, StudyResults::usual_plots()};
  Study study(base);
  std::vector<Trial> trials;
  for (const std::vector<Trial::Change> &changes : sweep.combinations)
    study.check(trials.emplace_back(changes));
  for (const std::string &entry : results.entries)
    Study::require_effect(entry, trials);
  for (Trial &trial : trials)
    study.recall(trial);

  study.console.say("A sweep of ", trials.size(), trials.size() == 1 ? " run." : " runs.");
  const std::optional<Restitution> restitution = Restitution::among(results.entries);
  // A single cell has no checkpoint to go on from, and its beats cost little.
  if (restitution && !base.is_single_cell && !base.homogenises)
    restitution->run_shared_beats(study, trials);
  study.run(pointers_to(trials));
  if (restitution)
    restitution->evaluate(trials, results);
  describe_spreads(trials, results);
  return study.close(trials, results);
}
} // namespace emi
