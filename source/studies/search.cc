#include "studies/search.h"

#include "base/input_file.h"
#include "base/text.h"
#include "simulation/stop_rule.h"

namespace emi
{
namespace
{
/// Of any beat; NaN if no cell fired.
double last_activation(const Trial &trial)
{
  double last = NAN;
  for (const auto &[name, value] : trial.measures)
    if (name.rfind("beats.", 0) == 0 && name.substr(name.rfind('.')) == ".last_activation_ms")
      last = std::fmax(last, value);
  return last;
}

/// Whether a run knows a measure for good as soon as it has it, and `Stop when` can name it.
bool is_final_at_once(const std::string &measure)
{
  const std::vector<std::string> path = split(measure, '.');
  const bool is_of_probe =
      path[0] == "probes" && (path.back() == "activation_ms" || path.back() == "apd90_ms");
  const bool is_between = path.size() == 3 && path[1] == "between_probes_m_per_s";
  const auto holds = [&](const char *part) { return measure.find(part) != std::string::npos; };
  return (is_of_probe || is_between) &&
         measure.find_first_of("<>=!&|()+*/^?:,#") == std::string::npos && !holds(" -") &&
         !holds(" or ") && !holds(" and ");
}

/// Whether the run of a checked trial has the probes that a @p measure names.
bool has_probes(const Trial &trial, const std::string &measure, const bool is_single_cell)
{
  std::vector<std::string> names{"v"};
  if (!is_single_cell)
  {
    names = split(trial.entries.at(entry_key("Output/Probes")).text, ';');
    for (std::string &name : names)
      name = trim(name.substr(0, name.rfind(':')));
  }
  for (std::size_t p = 0; p < names.size(); ++p)
    if (measure.rfind("probes." + names[p] + ".", 0) == 0 ||
        (p > 0 && split(measure, '.').back() == names[p - 1] + " to " + names[p]))
      return true;
  return false;
}
} // namespace

Question::Question(const SearchGoal &asked) : variation("--find", asked.bounds)
{
  const std::string &within = asked.within;
  if (variation.values.size() != 2)
    throw InputError("--find needs two bounds, as in --find 'Gap junctions/Resistance=0.001;1'.");
  const std::string target = decode_text(asked.target);
  const std::size_t equals = std::min(target.rfind('='), target.size());
  measure = trim(target.substr(0, equals));
  const std::string value = fold(target.substr(std::min(equals + 1, target.size())));
  goal.target = to_number(value);
  const bool wants_edge = equals == target.size() || value == "edge" || value == "null";
  if (measure.empty() || !(wants_edge || std::isfinite(goal.target.value_or(NAN))))
    throw InputError("--target '", target,
                     "' is not of the form 'MEASURE=number'. For the edge "
                     "at which a measure ceases to exist, give the measure alone.");

  std::string_view rest = within;
  const double share = take_number(rest).value_or(NAN) / (trim(rest) == "%" ? 100 : 1);
  goal.tolerance = within.empty() ? (goal.target ? 1e-3 : 1e-2) : share;
  if (!(goal.tolerance > 0 && goal.tolerance < 1) || !(trim(rest).empty() || trim(rest) == "%"))
    throw InputError("--within '", within,
                     "' must be a share between 0 and 1, such as 0.01 or 1%.");
}

Search::Search(Study &study, const Question &question, std::vector<Trial::Change> common_changes)
    : common(std::move(common_changes)),
      study(study),
      entry(question.variation.entry),
      measure(question.measure),
      goal(question.goal)
{
  for (const std::string &value : question.variation.values)
    study.check(trials.emplace_back(make_trial(value)));
  Study::require_effect(entry, {trials.begin(), trials.end()});
  for (const Trial &trial : trials)
    if (std::isnan(trial.number(entry)))
      throw InputError("--find needs an entry that is one number, but '", entry, "' is '",
                       trial.changes.back().value, "'.");
  if (trials[0].number(entry) == trials[1].number(entry))
    throw InputError("The two bounds of --find are equal.");
  goal.takes_whole_numbers = refuses_fractions();
  stops_early = !study.base.homogenises && !study.sets(StopRule::entry, trials[0]) &&
                is_final_at_once(measure) &&
                has_probes(trials[0], measure, study.base.is_single_cell);
  for (Trial &trial : trials)
  {
    stop_early(trial, stops_early);
    study.recall(trial);
  }
}

Trial Search::make_trial(const std::string &value) const
{
  std::vector<Trial::Change> changes = common;
  changes.push_back({entry, value});
  return Trial(changes);
}

Trial Search::trial_at(const double x) const
{
  return make_trial(goal.takes_whole_numbers ? std::to_string(std::llround(x)) : format_number(x));
}

const Trial &Search::trial_with(const double x) const
{
  return *std::find_if(trials.begin(), trials.end(),
                       [&](const Trial &trial) { return trial.number(entry) == x; });
}

bool Search::refuses_fractions()
{
  const auto [low, high] = std::minmax({trials[0].number(entry), trials[1].number(entry)});
  if (low != std::round(low) || high != std::round(high))
    return false;
  try
  {
    Trial fraction = trial_at(low + 0.5);
    study.check(fraction);
    return false;
  }
  catch (const InputError &)
  {
    return true;
  }
}

void Search::stop_early(Trial &trial, const bool stops)
{
  trial.overrides.clear();
  if (stops)
    trial.overrides.push_back(concatenate(StopRule::entry, "=", measure, " || quiet"));
  trial.chooses_its_end = trial.chooses_its_end || stops;
  if (!stops && trial.has_stopped_early())
  {
    trial.status = "not run";
    trial.resumes = false;
  }
}

Trial &Search::add(Trial trial)
{
  const auto known = std::find_if(trials.begin(), trials.end(),
                                  [&](const Trial &other) { return other.folder == trial.folder; });
  if (known != trials.end())
  {
    stop_early(*known, stops_early);
    return *known;
  }
  Trial &added = trials.emplace_back(std::move(trial));
  added.chooses_its_end = trials[0].chooses_its_end;
  study.check(added);
  study.recall(added);
  stop_early(added, stops_early);
  return added;
}

std::vector<Trial *> Search::repeat_ends()
{
  std::vector<Trial *> ends;
  for (Trial &trial : trials)
    if (const double x = trial.number(entry);
        trial.has_stopped_early() &&
        (has_answer() && goal.target ? x == bracket->best().x
                                     : x == bracket->low.x || x == bracket->high.x))
      stop_early(*ends.emplace_back(&trial), false);
  return ends;
}

std::vector<Trial *> Search::next_round()
{
  const auto start_with_bounds = [&]
  {
    bracket.reset();
    return running = {&trials[0], &trials[1]};
  };
  if (running.empty())
    return bracket ? running : start_with_bounds();
  if (!all_have_finished())
    return {};

  if (std::exchange(is_verifying, false))
  {
    const auto has_changed = [&](const Trial *trial)
    {
      const auto [x, y] = sample_of(*trial);
      return !std::isnan(y) && std::isnan((x == bracket->low.x ? bracket->low : bracket->high).y);
    };
    if (std::none_of(running.begin(), running.end(), has_changed))
      return running = {};
    study.console.say("A whole run has ", measure,
                      " after a time of quiet, so the search starts again with whole runs.");
    stops_early = false;
    stop_early(trials[0], false);
    stop_early(trials[1], false);
    return start_with_bounds();
  }
  if (!bracket)
    bracket.emplace(sample_of(trials[0]), sample_of(trials[1]), goal);
  else
  {
    if (common.empty())
      study.console.say("  ", describe(sample_of(*running[0])), ".");
    bracket->add(sample_of(*running[0]));
  }
  if (bracket->state() == Bracket::State::open)
    return running = {&add(trial_at(bracket->next()))};
  is_verifying = stops_early;
  return running = is_verifying ? repeat_ends() : std::vector<Trial *>();
}

bool Search::all_have_finished() const
{
  return std::all_of(trials.begin(), trials.end(), std::mem_fn(&Trial::is_finished));
}

Bracket::Sample Search::sample_of(const Trial &trial) const
{
  return {trial.number(entry), trial.measure(measure)};
}

std::string Search::describe(const Bracket::Sample &sample) const
{
  return concatenate("At ", format_number(sample.x), ", ", measure,
                     std::isnan(sample.y) ? " does not exist"
                                          : " is " + format_number(sample.y, 6));
}

std::vector<std::string> Search::findings() const
{
  const Bracket::Sample best = bracket->best();
  const std::string setting = concatenate("'", entry, " = ", answer().changes.back().value, "'");
  const double other = best.x == bracket->low.x ? bracket->high.x : bracket->low.x;
  std::vector<std::string> sentences{
      goal.target
          ? concatenate(setting, " gives ", measure, " = ", format_number(best.y, 6), ".")
          : concatenate(setting, " is the edge: ", measure, " is ", format_number(best.y, 6),
                        " there, and does not exist at ", format_number(other), ".")};
  if (const double last = last_activation(answer());
      !goal.target && last > 0.8 * answer().number("Time/End"))
    sentences.push_back(concatenate(
        "Cells still fired at ", format_number(last, 4),
        " ms there, so this may be only where the run becomes too short. Lengthen 'Time/End'."));
  return sentences;
}

std::string Search::explain_failure() const
{
  std::vector<std::string> names;
  for (const Trial &trial : trials)
    for (const auto &[name, value] : trial.measures)
      names.push_back(name);
  if (std::count(names.begin(), names.end(), measure) == 0)
    return concatenate("Neither bound's summary has the measure '", measure, "'.",
                       suggest(measure, names));

  const std::string ends = concatenate(describe(bracket->low), ". ", describe(bracket->high), ".");
  if (bracket->state() == Bracket::State::not_enclosed)
    return concatenate("The bounds of '", entry, "' do not enclose the ",
                       goal.target ? "target " + format_number(*goal.target) : "edge", ". ", ends);
  if (bracket->state() == Bracket::State::jumps)
    return concatenate("No value of '", entry, "' meets the target: the measure jumps. ", ends);
  return concatenate(describe(sample_of(trials.back())), ", although it does on both sides. ", ends,
                     " Search on one side of it.");
}
} // namespace emi
