#include "studies/study_files.h"

#include "base/file.h"
#include "base/text.h"
#include "output/report/report.h"
#include "output/tables/time_series.h"

#include <emi/base/version.h>

#include <algorithm>
#include <filesystem>
#include <numeric>

namespace emi
{
namespace
{
std::string value_of(const Trial &trial, const std::string &entry)
{
  for (const Trial::Change &change : trial.changes)
    if (change.entry == entry)
      return change.value;
  return "";
}

/// The names of all trials' measures, in the order in which they first appear.
std::vector<std::string> measure_names(const std::vector<Trial> &trials)
{
  std::vector<std::string> names;
  std::set<std::string> known;
  for (const Trial &trial : trials)
    for (const auto &[name, value] : trial.measures)
      if (known.insert(name).second)
        names.push_back(name);
  return names;
}

/// A spreadsheet is to take a negative number as one, but nothing else as a formula.
std::string text_field(const std::string &text)
{
  return to_number(text) ? text : csv_field(join(split(text, '\n'), " "));
}

std::string number_field(const double value)
{
  return std::isnan(value) ? "" : format_number(value, 12);
}

std::string table_of(const std::vector<Trial> &trials, const std::vector<std::string> &entries,
                     const std::vector<std::string> &measures)
{
  std::string text;
  for (const std::vector<std::string> &names : {entries, {"folder", "status"}, measures})
    for (const std::string &name : names)
      text += csv_field(name) + ",";
  text += "error,warnings\n";
  for (const Trial &trial : trials)
  {
    for (const std::string &entry : entries)
      text += text_field(value_of(trial, entry)) + ",";
    text += csv_field(trial.folder) + "," + trial.status + ",";
    for (const std::string &name : measures)
      text += number_field(trial.measure(name)) + ",";
    text += text_field(trial.error) + "," + text_field(join(trial.warnings, " ")) + "\n";
  }
  return text;
}

std::string table_of_spreads(const std::vector<Trial> &trials,
                             const std::vector<std::string> &measures)
{
  const std::vector<TrialGroup> groups = group_trials(trials, {seed_entry});
  std::string text;
  for (const Trial::Change &change : groups[0].common)
    text += csv_field(change.entry) + ",";
  text += "measure,runs,mean,standard_deviation\n";
  for (const TrialGroup &group : groups)
    for (const std::string &name : measures)
    {
      for (const Trial::Change &change : group.common)
        text += text_field(change.value) + ",";
      const Spread spread(trials, group, name);
      text += concatenate(csv_field(name), ",", spread.n, ",", number_field(spread.mean), ",",
                          number_field(spread.standard_deviation), "\n");
    }
  return text;
}

/// The trials along one entry: a series for each combination of the others but the seed.
Json axis_along(const std::vector<Trial> &trials, const std::string &entry)
{
  const bool is_numeric =
      std::none_of(trials.begin(), trials.end(),
                   [&](const Trial &trial) { return std::isnan(trial.number(entry)); });
  std::vector<std::string> names;
  Json series = Json::array();
  for (const TrialGroup &group : group_trials(trials, {entry, seed_entry}))
  {
    std::map<double, std::vector<std::size_t>> points;
    for (const std::size_t k : group.members)
    {
      const std::string value = value_of(trials[k], entry);
      const auto place = std::find(names.begin(), names.end(), value) - names.begin();
      if (static_cast<std::size_t>(place) == names.size())
        names.push_back(value);
      points[is_numeric ? trials[k].number(entry) : static_cast<double>(place)].push_back(k);
    }
    std::vector<std::string> parts;
    for (const auto &[other, value] : group.common)
      parts.push_back(concatenate(split(other, '/').back(), " = ", value));
    series.push_back({{"name", join(parts, ", ")}, {"points", points}});
  }
  const std::string unit = trials[0].entries.count(entry_key(entry)) != 0 && is_numeric
                               ? trials[0].entries.at(entry_key(entry)).unit
                               : "";
  return {{"entry", unit.empty() ? entry : entry + " (" + unit + ")"},
          {"names", is_numeric ? Json() : Json(names)},
          {"series", series}};
}

Json axes_of(const std::vector<Trial> &trials, const StudyResults &results)
{
  if (results.is_by_folder)
  {
    Json names = Json::array();
    std::map<std::size_t, std::vector<std::size_t>> points;
    for (std::size_t k = 0; k < trials.size(); ++k)
    {
      names.push_back(trials[k].folder);
      points[k] = {k};
    }
    const Json series{{"name", ""}, {"points", points}};
    return Json::array({{{"entry", "Run"}, {"names", names}, {"series", Json::array({series})}}});
  }
  // Numbers make the best axis, and seeds the worst.
  std::vector<std::pair<int, Json>> ranked;
  for (const std::string &entry : results.entries)
  {
    Json axis = axis_along(trials, entry);
    const bool is_named = !axis["names"].is_null();
    ranked.emplace_back(entry_key(entry) == entry_key(seed_entry) ? 2
                        : is_named                                ? 1
                                                                  : 0,
                        std::move(axis));
  }
  std::stable_sort(ranked.begin(), ranked.end(),
                   [](const auto &a, const auto &b) { return a.first < b.first; });
  Json axes = Json::array();
  for (const auto &[rank, axis] : ranked)
    axes.push_back(axis);
  return axes;
}

/// For the report: each warning once, with the runs that gave it.
std::vector<std::string> warnings_of(const std::vector<Trial> &trials)
{
  constexpr std::size_t most_shown = 100;
  std::map<std::string, std::vector<std::string>> folders_of;
  for (const Trial &trial : trials)
    for (const std::string &warning : trial.warnings)
      folders_of[warning].push_back(trial.folder);
  std::vector<std::string> lines;
  for (const auto &[warning, folders] : folders_of)
    if (lines.size() < most_shown)
      lines.push_back(concatenate(folders.size() == trials.size() ? "All runs"
                                                                  : abbreviate(join(folders, ", ")),
                                  ": ", warning));
  if (folders_of.size() > most_shown)
    lines.push_back(concatenate(folders_of.size() - most_shown, " more are in study.csv."));
  return lines;
}

Json report_of(const std::string &directory, const std::vector<Trial> &trials,
               const std::vector<std::string> &names, const StudyResults &results)
{
  const auto exists = [&](const std::string &name)
  {
    return std::any_of(trials.begin(), trials.end(),
                       [&](const Trial &trial) { return !std::isnan(trial.measure(name)); });
  };
  Json plots = Json::array();
  std::set<std::string> plotted;
  for (const auto &[measure, against] : results.plots)
    if (exists(measure) && (against.empty() || exists(against)))
    {
      plots.push_back({measure, against.empty() ? Json() : Json(against)});
      plotted.insert({measure, against});
    }

  // This keeps the page under its limit, however many runs and beats there are.
  const std::size_t most_measures = 100000 / trials.size();
  Json measures = Json::array();
  for (const std::string &name : names)
    if (plotted.count(name) != 0 || (measures.size() < most_measures && exists(name)))
    {
      std::vector<double> values;
      for (const Trial &trial : trials)
        values.push_back(trial.measure(name));
      measures.push_back(Json::array({name, values}));
    }

  Json runs = Json::array();
  for (const Trial &trial : trials)
  {
    std::vector<std::string> values;
    for (const std::string &entry : results.entries)
      values.push_back(value_of(trial, entry));
    std::error_code ignored;
    runs.push_back({{"folder", trial.folder},
                    {"values", values},
                    {"status", trial.status},
                    {"error", trial.error},
                    {"hasReport", std::filesystem::exists(
                                      directory + "/" + trial.folder + "/report.html", ignored)}});
  }
  return {{"kind", results.kind},
          {"version", EMI_VERSION},
          {"entries", results.entries},
          {"findings", results.findings},
          {"warnings", warnings_of(trials)},
          {"runs", runs},
          {"measures", measures},
          {"plots", plots},
          {"units", results.units},
          {"axes", axes_of(trials, results)}};
}
} // namespace

std::vector<StudyResults::Plot> StudyResults::usual_plots()
{
  return {{"conduction_velocity.m_per_s"},
          {"conductivity_ms_per_cm.intracellular.xx"},
          {"conductivity_ms_per_cm.intracellular.yy"},
          {"rhythm.cycle_length_ms"},
          {"rhythm.alternans_ms"},
          {"beats.1.activated_cells"},
          {"beats.1.last_activation_ms"},
          {"beats.1.mean_apd90_ms"},
          {"probes.v.apd90_ms"},
          {"probes.v.peak_mv"}};
}

std::vector<TrialGroup> group_trials(const std::vector<Trial> &trials,
                                     const std::vector<std::string> &ignored)
{
  std::vector<TrialGroup> groups;
  std::map<std::vector<std::string>, std::size_t> numbers;
  for (std::size_t k = 0; k < trials.size(); ++k)
  {
    std::vector<Trial::Change> common;
    std::vector<std::string> values;
    for (const Trial::Change &change : trials[k].changes)
      if (std::none_of(ignored.begin(), ignored.end(),
                       [&](const std::string &entry)
                       { return entry_key(entry) == entry_key(change.entry); }))
      {
        common.push_back(change);
        values.push_back(change.value);
      }
    const auto [number, is_new] = numbers.emplace(values, groups.size());
    if (is_new)
      groups.push_back({common, {}});
    groups[number->second].members.push_back(k);
  }
  return groups;
}

Spread::Spread(const std::vector<Trial> &trials, const TrialGroup &group,
               const std::string &measure)
{
  std::vector<double> values;
  for (const std::size_t k : group.members)
    if (const double value = trials[k].measure(measure); !std::isnan(value))
      values.push_back(value);
  if (n = values.size(); n == 0)
    return;
  mean = std::accumulate(values.begin(), values.end(), 0.) / static_cast<double>(n);
  double squares = 0;
  for (const double value : values)
    squares += (value - mean) * (value - mean);
  standard_deviation = n > 1 ? std::sqrt(squares / static_cast<double>(n - 1)) : NAN;
}

void write_study(const std::string &directory, const std::string &title,
                 const std::string &parameters, const std::vector<Trial> &trials,
                 const StudyResults &results)
{
  const std::vector<std::string> measures = measure_names(trials);
  replace_file(directory + "/study.csv", table_of(trials, results.entries, measures));
  if (std::any_of(results.entries.begin(), results.entries.end(),
                  [](const std::string &entry)
                  { return entry_key(entry) == entry_key(seed_entry); }))
    replace_file(directory + "/spread.csv", table_of_spreads(trials, measures));
  if (const std::vector<Trial> &runs = results.search_runs; !runs.empty())
  {
    std::vector<std::string> entries = results.entries;
    entries.push_back(runs[0].changes.back().entry);
    replace_file(directory + "/searches.csv", table_of(runs, entries, measure_names(runs)));
  }

  RunSummary summary;
  summary.data = {{"version", EMI_VERSION},
                  {"study", results.kind},
                  {"runs", trials.size()},
                  {"finished_runs",
                   std::count_if(trials.begin(), trials.end(), std::mem_fn(&Trial::is_finished))},
                  {"findings", results.findings}};
  summary.data.update(results.answer);
  replace_file(directory + "/summary.json", summary.text());
  write_report_page(directory, {{"title", title},
                                {"study", report_of(directory, trials, measures, results)},
                                {"parameters", parameters}});
}
} // namespace emi
