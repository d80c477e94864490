#pragma once

#include "studies/study_files.h"

namespace emi
{
/// What the lists of `--sweep` ask for.
struct Sweep
{
  explicit Sweep(const std::vector<std::string> &lists);

  std::vector<std::string> entries;
  std::vector<std::vector<Trial::Change>> combinations; ///< The last entry changes fastest.
};

/// Such as "Time/End = 5, ", to stand before a finding.
std::string describe(const std::vector<Trial::Change> &changes);

/// Adds the mean and the spread over the seeds of each measure that is plotted.
void describe_spreads(const std::vector<Trial> &trials, StudyResults &results);
} // namespace emi
