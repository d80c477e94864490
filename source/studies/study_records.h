#pragma once

#include "storage/output_directory.h"
#include "studies/trial.h"

#include <optional>

namespace emi
{
/// What a study notes in its directory when it starts afresh. All members are collective.
struct StudyRecord
{
  /// That of a new study.
  static StudyRecord create(MPI_Comm comm, bool overwrites);

  /// A study of release 1.1.0 has none, and gets an empty name.
  static StudyRecord read(MPI_Comm comm, const std::string &directory);

  void write(MPI_Comm comm, const std::string &directory) const;

  std::string name;        ///< Random. It tells the study's folders from those of an earlier one.
  bool overwrites = false; ///< Whether it was started with `--overwrite`.
};

/// What a study notes in the folder of a run, beside the run's own `parameters.prm`.
struct TrialRecord
{
  static constexpr const char *file_name = OutputDirectory::trial_record;

  /// Nothing if there is none. Collective.
  static std::optional<TrialRecord> read(MPI_Comm comm, const std::string &folder);

  /// For one rank.
  void write(const std::string &folder) const;

  std::string study;
  std::string version;
  Trial::Digests digests;
};

/// The text of a file, on all ranks; empty if there is none. Collective.
std::string read_on_all_ranks(MPI_Comm comm, const std::string &path);

/// The size and the checksum of a file; empty if it cannot be read. Collective.
std::string digest_of_file(MPI_Comm comm, const std::string &path);
} // namespace emi
