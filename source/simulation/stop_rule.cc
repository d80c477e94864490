#include "simulation/stop_rule.h"

#include "base/text.h"
#include "output/report/run_summary.h"
#include "parameters/parameter_meanings.h"
#include "parameters/vocabulary.h"
#include "simulation/setup.h"

namespace emi
{
namespace
{
constexpr const char *stop_entry = "Stop when";

/// Whether nothing but `&&`, `||` and brackets stands beside the part from @p first to @p end.
bool stands_alone(const std::string &text, const std::size_t first, const std::size_t end)
{
  const std::size_t before =
      first == 0 ? std::string::npos : text.find_last_not_of(" (", first - 1);
  const std::size_t after = text.find_first_not_of(" )", end);
  const auto is_joint = [&](const std::size_t k)
  { return k == std::string::npos || text[k] == '&' || text[k] == '|'; };
  return is_joint(before) && is_joint(after);
}

double last_change_of(const Stimuli &stimuli, const TimeSettings &time)
{
  std::uint64_t last = 0;
  for (const Stimuli::Item &item : stimuli.items())
  {
    const double final_level = time.n_ticks == 0 ? 0 : time.level(*item.stimulus, time.n_ticks - 1);
    std::uint64_t tick = time.n_ticks;
    while (tick > last && time.level(*item.stimulus, tick - 1) == final_level)
      --tick;
    last = tick;
  }
  return time.time_at(last);
}
} // namespace

StopRule::StopRule(const Parameters &root)
    : time(root.subsection("Time")),
      written(time.text(stop_entry, "never",
                        "What ends the run early: never; quiet, once the tissue rests and no "
                        "stimulus is due; or a condition on the measures, such as "
                        "'probes.B.activation_ms || quiet'."))
{
  if (fold(written) == "never" || written.empty())
  {
    ParameterMeanings::set(time, stop_entry, "never");
    return;
  }
  std::string condition = written;
  for (const auto &[word, sign] : {std::pair(" or ", " || "), {" and ", " && "}})
    for (std::size_t at = condition.find(word); at != std::string::npos; at = condition.find(word))
      condition.replace(at, std::strlen(word), sign);
  condition = replace_names(take_measures(condition),
                            [&](const std::string &name)
                            {
                              asks_for_quiet = asks_for_quiet || fold(name) == "quiet";
                              return fold(name) == "quiet" ? "_quiet" : name;
                            });
  const Vocabulary::Expansion expansion = Vocabulary::of(time).expand(time, stop_entry, condition);
  std::vector<std::string> variables{"t", "_quiet"};
  std::string meaning = expansion.meaning;
  for (const Term &term : terms)
  {
    variables.push_back(concatenate("_measure", variables.size() - 2));
    meaning += ";" + term.measure;
  }
  ParameterMeanings::set(time, stop_entry, meaning);
  try
  {
    test = compile_function(expansion.source.text, variables, "It");
  }
  catch (const InputError &error)
  {
    std::string reason = error.what();
    reason.pop_back();
    time.refuse(stop_entry,
                "is neither never, quiet, nor a condition such as 'probes.B.activation_ms > 0'. " +
                    reason);
  }
}

// A measure is a path with dots. The name of a probe in it may have spaces and hyphens.
std::string StopRule::take_measures(const std::string &condition)
{
  std::string result;
  for (std::size_t first = 0; first < condition.size();)
  {
    const std::size_t end = std::min({condition.find_first_of("<>=!&|()+*/^?:,", first),
                                      condition.find(" -", first + 1), condition.size()});
    const std::string part = condition.substr(first, end - first);
    const std::size_t start = std::min(part.find_first_not_of(" -"), part.size());
    const std::string word = trim(part.substr(start));
    if (const std::size_t dot = word.find('.');
        dot != std::string::npos && is_name(word.substr(0, dot)))
    {
      result += concatenate(part.substr(0, start), "_measure", terms.size());
      terms.push_back({word, stands_alone(condition, first + start, end)});
    }
    else
      result += part;
    result += condition.substr(end, 1);
    first = end + 1;
  }
  return result;
}

void StopRule::start(const Setup &setup, Run subject)
{
  run = std::move(subject);
  run->may_change = [&setup, of_junctions = run->may_change](const double from, const double to)
  {
    return of_junctions(from, to) || setup.membrane.timed_parameters.may_change(from, to) ||
           setup.stimuli.timed_factors.may_change(from, to);
  };
  for (Term &term : terms)
    if (!(term.read = run->follow(term.measure)))
      time.refuse(stop_entry, "asks for '" + term.measure + "', " + cannot_follow);
  has_stopped = false;
  if (!asks_for_quiet)
    return;
  watch.emplace(run->comm);
  last_event = last_change_of(setup.stimuli, setup.time);
  for (const Membrane::Region &region : setup.membrane.regions())
    if (region.model->time_state)
      last_event = Box::far;
  if (last_event == Box::far)
    setup.console.say("An ionic model reads the time, so the tissue never counts as quiet.");
}

void StopRule::look(const Step &step, const std::vector<double> &voltage)
{
  constexpr double interval = 0.1; // ms
  if (!test || !step.completes(interval))
    return;
  if (watch)
    watch->add(step.time(), voltage, last_event);
  const bool is_quiet =
      watch && watch->is_quiet() && !run->may_change(watch->quiet_since(), step.end_time);
  std::vector<double> values{step.time(), is_quiet ? 1. : 0.};
  for (const Term &term : terms)
  {
    const double value = term.read();
    values.push_back(!term.asks_if_it_exists ? value : std::isnan(value) ? 0 : 1);
  }
  const double result = test(values);
  has_stopped = result != 0 && !std::isnan(result) && step.time() < step.end_time - step.tick / 2;
}

void StopRule::serialize(Archive &archive, const std::size_t n_nodes)
{
  if (watch)
    watch->serialize(archive, n_nodes);
}

void StopRule::summarize(RunSummary &summary) const
{
  if (test)
    summary.data["stopped_early"] = has_stopped ? 1 : 0;
}
} // namespace emi
