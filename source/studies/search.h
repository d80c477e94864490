#pragma once

#include "studies/bracket.h"
#include "studies/study.h"

#include <deque>

namespace emi
{
/// What `--find`, `--target` and `--within` ask.
struct Question
{
  explicit Question(const SearchGoal &asked);

  Variation variation;
  std::string measure;
  Bracket::Goal goal{};
};

/**
 * One search, which goes round by round so that several can share the ranks.
 *
 * Unless the user has a rule of their own, a run for a probe's measure stops once that is known, or
 * once the tissue is quiet. The two runs that decide the search are then repeated in full. If that
 * changes one of them, as a late beat can, the search starts again with whole runs.
 */
class Search
{
public:
  /// Checks the bounds. All runs have the @p common changes.
  Search(Study &study, const Question &question, std::vector<Trial::Change> common);

  /// Takes the results of the last round. Returns the runs of the next, or none at the end.
  std::vector<Trial *> next_round();

  bool has_answer() const
  {
    return bracket && bracket->state() == Bracket::State::found && all_have_finished();
  }
  bool all_have_finished() const;

  /// With an answer: its run, and what is to be said of it. The first sentence is the answer.
  const Trial &answer() const { return trial_with(bracket->best().x); }
  std::vector<std::string> findings() const;

  /// Without one, if all runs have finished.
  std::string explain_failure() const;

  const std::vector<Trial::Change> common;
  std::deque<Trial> trials;

private:
  Trial make_trial(const std::string &value) const;
  Trial trial_at(double x) const;
  const Trial &trial_with(double x) const;
  bool refuses_fractions();

  /// Adds a run, unless there is one with that value.
  Trial &add(Trial trial);

  /// Those of the runs at the bracket's ends that have stopped early, ready to be run in full.
  std::vector<Trial *> repeat_ends();
  void stop_early(Trial &trial, bool stops);

  Bracket::Sample sample_of(const Trial &trial) const;
  std::string describe(const Bracket::Sample &sample) const;

  Study &study;
  const std::string &entry;
  const std::string &measure;
  Bracket::Goal goal;
  bool stops_early = false;
  std::optional<Bracket> bracket;
  std::vector<Trial *> running;
  bool is_verifying = false;
};
} // namespace emi
