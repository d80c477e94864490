#pragma once

#include "studies/trial.h"

namespace emi
{
/// What a study says beside the measures of its trials.
struct StudyResults
{
  /// A measure to plot against the first varied entry, or else against another measure.
  struct Plot
  {
    std::string measure;
    std::string against{};
  };

  /// The measures that most questions are about.
  static std::vector<Plot> usual_plots();

  std::string kind; ///< Such as "Sweep" or "Accuracy check".
  std::vector<std::string> entries;
  std::vector<Plot> plots;
  std::vector<std::string> findings{};

  /// Whether the plots go by the names of the folders, since each trial changes another entry.
  bool is_by_folder = false;

  /// For `summary.json`.
  Json answer = Json::object();

  /// Of the measures that do not have theirs in their names.
  std::map<std::string, std::string> units{};

  /// If each trial stands for a search: the runs of all of them, for `searches.csv`.
  std::vector<Trial> search_runs{};
};

/// The entry whose values a study takes the mean over.
constexpr const char *seed_entry = "Random seed";

/// Some trials that differ in one entry at most, and the values of the other entries.
struct TrialGroup
{
  std::vector<Trial::Change> common;
  std::vector<std::size_t> members;
};

/// Groups the trials that have the same values of all entries but those in @p ignored.
std::vector<TrialGroup> group_trials(const std::vector<Trial> &trials,
                                     const std::vector<std::string> &ignored);

struct Spread
{
  /// Of the members that have the measure.
  Spread(const std::vector<Trial> &trials, const TrialGroup &group, const std::string &measure);

  std::size_t n = 0;
  double mean = NAN;
  double standard_deviation = NAN;
};

/// Writes `study.csv`, `summary.json` and `report.html`; and `spread.csv` if the seed varies.
void write_study(const std::string &directory, const std::string &title,
                 const std::string &parameters, const std::vector<Trial> &trials,
                 const StudyResults &results);
} // namespace emi
