// The studies that consist of searches: one alone, or one for each combination of a sweep.

#include "base/text.h"
#include "studies/search.h"
#include "studies/sweep.h"

namespace emi
{
namespace
{
void run_side_by_side(Study &study, std::deque<Search> &searches)
{
  while (!study.is_interrupted())
  {
    std::vector<Trial *> round;
    for (Search &search : searches)
      for (Trial *trial : search.next_round())
        round.push_back(trial);
    if (round.empty())
      return;
    study.run(round);
  }
}

/// The row of a search in a sweep: the run with its answer, with that as one more measure.
Trial row_for(const Search &search, const std::string &entry, const bool is_interrupted)
{
  const auto failed = std::find_if(search.trials.begin(), search.trials.end(),
                                   [](const Trial &trial) { return trial.status == "failed"; });
  const bool has_answer = !is_interrupted && search.has_answer();
  Trial row = has_answer                      ? search.answer()
              : failed != search.trials.end() ? *failed
                                              : search.trials.back();
  row.changes = search.common;
  if (!has_answer)
    row.measures.clear();
  row.measures.insert(row.measures.begin(), {entry, has_answer ? row.number(entry) : NAN});
  if (has_answer || failed != search.trials.end())
    return row;
  row.status = is_interrupted ? "interrupted" : "no answer";
  if (!is_interrupted)
  {
    row.error = search.explain_failure();
    row.error_status = Status::bad_input;
  }
  return row;
}

Status search_once(const StudyBase &base, const Question &question)
{
  const std::string &entry = question.variation.entry;
  Study study(base);
  std::deque<Search> searches;
  const Search &search = searches.emplace_back(study, question, std::vector<Trial::Change>());
  run_side_by_side(study, searches);

  StudyResults results{"Search", {entry}, {{question.measure}}};
  std::vector<Trial> trials(search.trials.begin(), search.trials.end());
  if (!search.all_have_finished())
    return study.close(trials, results);
  if (!search.has_answer())
  {
    results.findings = {search.explain_failure()};
    results.answer["answer"] = nullptr;
    study.close(trials, results);
    throw InputError(results.findings[0]);
  }

  const Trial &answer = search.answer();
  std::stable_partition(trials.begin(), trials.end(),
                        [&](const Trial &trial) { return trial.folder != answer.folder; });
  results.findings = search.findings();
  results.findings.insert(results.findings.begin() + 1,
                          concatenate("The search took ", trials.size(), " runs."));
  results.answer["answer"] = {{"entry", entry},
                              {"value", answer.number(entry)},
                              {"measure", answer.measure(question.measure)}};
  return study.close(trials, results);
}

Status search_for_each(const StudyBase &base, const Question &question,
                       const std::vector<std::string> &lists)
{
  const std::string &entry = question.variation.entry;
  const Sweep sweep(lists);
  for (const std::string &swept : sweep.entries)
    if (entry_key(swept) == entry_key(entry))
      throw InputError("--sweep and --find both name '", entry, "'. Search along another entry.");

  Study study(base);
  std::deque<Search> searches;
  std::vector<Trial> bounds_of_all;
  for (const std::vector<Trial::Change> &changes : sweep.combinations)
    bounds_of_all.push_back(searches.emplace_back(study, question, changes).trials[0]);
  for (const std::string &swept : sweep.entries)
    Study::require_effect(swept, bounds_of_all);
  study.console.say("A sweep of ", searches.size(),
                    searches.size() == 1 ? " search." : " searches.");
  run_side_by_side(study, searches);

  StudyResults results{"Sweep of searches", sweep.entries, {{entry}, {question.measure}}};
  results.units[entry] = bounds_of_all[0].entries.at(entry_key(entry)).unit;
  results.answer["answers"] = Json::array();
  std::vector<Trial> rows;
  for (const Search &search : searches)
  {
    const Trial &row = rows.emplace_back(row_for(search, entry, study.is_interrupted()));
    Json values = Json::object();
    for (const auto &[swept, value] : search.common)
      values[swept] = value;
    results.answer["answers"].push_back({{"with", values},
                                         {"entry", entry},
                                         {"value", row.measure(entry)},
                                         {"measure", row.measure(question.measure)}});
    if (row.is_finished() || row.status == "no answer")
      results.findings.push_back(describe(search.common) +
                                 (row.is_finished() ? join(search.findings(), " ") : row.error));
    results.search_runs.insert(results.search_runs.end(), search.trials.begin(),
                               search.trials.end());
  }
  describe_spreads(rows, results);
  return study.close(rows, results);
}
} // namespace

Status run_search(const StudyBase &base, const SearchGoal &goal,
                  const std::vector<std::string> &lists)
{
  const Question question(goal);
  return lists.empty() ? search_once(base, question) : search_for_each(base, question, lists);
}
} // namespace emi
