#pragma once

#include <emi/simulation/simulation.h>

namespace emi
{
/// What all runs of a study have in common. Each gets a folder in the `Output/Directory`.
struct StudyBase
{
  std::string file;
  std::vector<std::string> overrides;
  Simulation::Options options;
  bool is_single_cell = false;
  bool homogenises = false;
  MPI_Comm comm = MPI_COMM_WORLD;
};

// All write `study.csv` and a report. They return Status::done or Status::interrupted, or
// throw an Error once all that could be done is written. Collective.

/// Runs each combination of the values in @p lists, of the form `ENTRY=a;b;c`.
Status run_sweep(const StudyBase &base, const std::vector<std::string> &lists);

/**
 * Searches between @p bounds, of the form `ENTRY=low;high`. The @p target is `MEASURE=value`, or a
 * measure alone for the edge at which it ceases to exist. @p within is the relative tolerance, and
 * may be empty.
 */
Status run_search(const StudyBase &base, const std::string &bounds, const std::string &target,
                  const std::string &within);

/// One such search for each combination of a sweep.
Status run_searches(const StudyBase &base, const std::vector<std::string> &lists,
                    const std::string &bounds, const std::string &target,
                    const std::string &within);

/// Repeats a run with each of its approximations tightened in turn.
Status check_accuracy(const StudyBase &base);
} // namespace emi
