#pragma once

#include <filesystem>

namespace emi
{
/// The output directory, held by one process for the length of a run.
class OutputDirectory
{
public:
  /**
   * Creates and locks it. Unless @p may_replace, throws InputError if it has a checkpoint of an
   * unfinished run, or someone else's files under our names.
   */
  OutputDirectory(std::filesystem::path path, bool may_replace);
  OutputDirectory(const OutputDirectory &) = delete;
  OutputDirectory &operator=(const OutputDirectory &) = delete;

  /// If the run never began, it leaves no trace.
  ~OutputDirectory();

  /// Marks the run as begun, and removes the summary. A fresh one removes all that earlier runs
  /// wrote, and nothing else.
  void begin(bool is_fresh);

  /// What a study leaves in the folder of each of its runs.
  static constexpr const char *trial_record = ".emi-trial";

  /// Whether a run in @p folder belongs to a study in the folder above.
  static bool is_part_of_study(const std::filesystem::path &folder)
  {
    std::error_code ignored;
    return std::filesystem::exists(folder / trial_record, ignored);
  }

private:
  void lock();
  void check_contents() const;
  void release();

  std::filesystem::path path;
  bool is_new_directory = false;
  bool is_new_marker = false;
  int marker = -1;
};
} // namespace emi
