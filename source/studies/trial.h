#pragma once

#include "output/report/run_summary.h"
#include "parameters/parameter_meanings.h"

#include <map>

namespace emi
{
/// An entry, as `Section/Entry`, and the values that it is to take.
struct Variation
{
  /// From `ENTRY=a;b;c`. @p flag is for messages.
  Variation(const std::string &flag, const std::string &text);

  std::string entry;
  std::vector<std::string> values;
};

/// The form in which the names of entries are compared.
std::string entry_key(const std::string &entry);

/// One run of a study.
struct Trial
{
  struct Change
  {
    std::string entry;
    std::string value;
  };

  /// What the files of a run hold, by the entries that name them.
  using Digests = std::map<std::string, std::string>;

  /// The folder is named after @p stem and the values.
  explicit Trial(std::vector<Change> changes, const std::string &stem = "run");

  /// What an entry that the run uses stands for; empty if it does not use it.
  std::string meaning(const std::string &entry) const;

  /// The same if that is one number, in the entry's own unit; else NaN.
  double number(const std::string &entry) const;

  /// NaN if the run lacks it.
  double measure(const std::string &name) const;
  void set_measure(const std::string &name, double value);

  /// Takes the numbers of a `summary.json`, with their paths joined by dots.
  void take_measures(const Json &summary, const std::string &prefix = "");

  /// Takes the measures and the warnings of a finished run.
  void take_summary(const Json &summary);

  bool is_finished() const { return status == "finished"; }
  bool has_stopped_early() const { return is_finished() && measure("stopped_early") == 1; }

  std::vector<Change> changes;
  std::vector<std::string> overrides; ///< Further ones, which the table does not show.
  std::string folder;                 ///< Within the study's directory.
  std::string origin;                 ///< The folder of a finished run to go on from, or empty.
  std::string own_file;               ///< In place of the study's and its `--set`, or empty.
  std::string start;                  ///< Where the study has run its `Time/Start from`, or empty.
  bool chooses_its_end = false; ///< Whether its `Time/Stop when` is the study's, not the user's.

  // From Study::check().
  std::map<std::string, ParameterMeanings::Value> entries; ///< By entry_key().
  double bytes = 0;                                        ///< Roughly what it needs.
  double bytes_in_full = 0;                                ///< The same with all unknowns.
  Digests digests;
  bool resumes = false;

  std::string status = "not run"; ///< Or finished, interrupted or failed.
  std::string error;
  std::vector<std::string> warnings;
  Status error_status = Status::done;
  std::vector<std::pair<std::string, double>> measures;
};

inline std::vector<Trial *> pointers_to(std::vector<Trial> &trials)
{
  std::vector<Trial *> pointers;
  for (Trial &trial : trials)
    pointers.push_back(&trial);
  return pointers;
}
} // namespace emi
