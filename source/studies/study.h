#pragma once

#include "base/console.h"
#include "simulation/tissue_builder.h"
#include "storage/output_directory.h"
#include "studies/study_files.h"
#include "studies/study_records.h"

#include <emi/studies/studies.h>

namespace emi
{
/// Checks and runs the trials of a study. All members are collective, and all ranks get the
/// results.
class Study
{
public:
  explicit Study(StudyBase base);

  /// Reads the trial's parameters and its geometry, and throws InputError if they cannot run.
  void check(Trial &trial);

  /// Whether the user has set an entry of a trial.
  bool sets(const std::string &entry, const Trial &trial) const;

  /// Refuses an @p entry that none of these checked trials uses.
  static void require_effect(const std::string &entry, const std::vector<Trial> &trials);

  /**
   * Looks at what an earlier study left in a checked trial's folder. With `--resume`, one that had
   * finished gets its results. Throws InputError if a run would destroy something or mislead.
   */
  void recall(Trial &trial);

  /// Runs those that have not finished: side by side, if there are ranks and memory for that.
  void run(const std::vector<Trial *> &trials);

  bool is_interrupted() const { return has_stopped; }

  /// Writes the table and the report, and prints the findings. Throws if a trial has failed.
  Status close(const std::vector<Trial> &trials, const StudyResults &results);

  std::string path(const std::string &name) const { return directory + "/" + name; }

  const StudyBase base;
  const Console console;

private:
  Parameters parameters_of(const Trial &trial) const;
  void read_entries(const Parameters &parameters, Trial &trial) const;

  /// Reads the geometry and the other files of a trial whose entries have been read.
  void read_files(const Parameters &parameters, Trial &trial);

  /// In what the run in a trial's folder differs from that trial; empty if in nothing.
  std::string difference_from_earlier(const Trial &trial, const std::optional<TrialRecord> &noted);

  void claim_directory();

  /// Computes the run that a trial starts from, unless that is done. Returns whether it is there.
  bool prepare_start(Trial &trial);

  /// Makes the folder that of this trial, before it runs. For the team's first rank.
  void prepare_folder(const Trial &trial, bool may_replace) const;

  /// Returns the outcome, on the team's first rank.
  Json run_one(const Trial &trial, MPI_Comm team, MPI_Comm for_errors);

  std::string directory;
  StudyRecord record;
  std::string common_parameters;
  std::optional<OutputDirectory> lock;
  bool has_begun = false;
  bool has_stopped = false;
  std::map<std::string, TissueBuilder::Survey> surveys; ///< By the text of the tissues' entries.
  std::map<std::string, std::string> file_digests;
  std::map<std::string, Trial> starts; ///< By their parameter files.
};
} // namespace emi
