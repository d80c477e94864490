#include "base/text.h"
#include "studies/restitution.h"

namespace emi
{
namespace
{
/// Each combination of the values. The last entry changes fastest.
std::vector<Trial> combinations(const std::vector<Variation> &variations)
{
  constexpr double most_runs = 10000;
  double n_runs = 1;
  for (const Variation &variation : variations)
    n_runs *= static_cast<double>(variation.values.size());
  if (n_runs > most_runs)
    throw InputError("The sweep has ", n_runs, " combinations, but may have ", most_runs, ".");

  std::vector<Trial> trials;
  for (std::size_t k = 0; k < static_cast<std::size_t>(n_runs); ++k)
  {
    std::vector<Trial::Change> changes(variations.size());
    for (std::size_t v = variations.size(), rest = k; v-- > 0; rest /= variations[v].values.size())
      changes[v] = {variations[v].entry, variations[v].values[rest % variations[v].values.size()]};
    trials.emplace_back(changes);
  }
  return trials;
}

void describe_spreads(const std::vector<Trial> &trials, StudyResults &results)
{
  for (const TrialGroup &group : group_trials(trials, {seed_entry}))
    for (const StudyResults::Plot &plot : results.plots)
      if (const Spread spread(trials, group, plot.measure); spread.n > 1)
      {
        std::string text;
        for (const auto &[entry, value] : group.common)
          text += concatenate(entry, " = ", value, ", ");
        results.findings.push_back(concatenate(
            text, plot.measure, ": ", format_number(spread.mean, 5), " ± ",
            format_number(spread.standard_deviation, 2), " over ", spread.n,
            spread.n < group.members.size() ? concatenate(" of ", group.members.size()) : "",
            " seeds."));
      }
}
} // namespace

Status run_sweep(const StudyBase &base, const std::vector<std::string> &lists)
{
  StudyResults results{"Sweep", {}, StudyResults::usual_plots()};
  std::vector<Variation> variations;
  std::set<std::string> keys;
  for (const std::string &list : lists)
  {
    results.entries.push_back(variations.emplace_back("--sweep", list).entry);
    if (!keys.insert(entry_key(results.entries.back())).second)
      throw InputError("--sweep names '", results.entries.back(),
                       "' twice. Give all of its values in one list.");
  }

  Study study(base);
  std::vector<Trial> trials = combinations(variations);
  for (Trial &trial : trials)
    study.check(trial);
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
