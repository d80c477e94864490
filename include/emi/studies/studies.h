#pragma once

#include <emi/simulation/simulation.h>

namespace emi
{
/**
 * What all runs of a study have in common. Each gets a folder in the `Output/Directory`.
 *
 * The functions that take it do what the program's flags do, and write `study.csv` and a report.
 * They return Status::done or Status::interrupted, or throw an Error once all that could be done is
 * written. All are collective.
 */
struct StudyBase
{
  Parameters parameters;          ///< The top of a parameter file.
  Simulation::Options options;    ///< Of each run.
  bool is_single_cell = false;    ///< Whether each is a Simulation::run_single_cell().
  bool homogenises = false;       ///< Whether each is a Simulation::homogenise().
  MPI_Comm comm = MPI_COMM_WORLD; ///< The ranks that share the runs.
};

/**
 * Runs each combination of some values.
 *
 * @param base What the runs have in common.
 * @param lists Each of the form `ENTRY=a;b;c`.
 */
Status run_sweep(const StudyBase &base, const std::vector<std::string> &lists);

/// What a search is for.
struct SearchGoal
{
  std::string bounds; ///< Of the form `ENTRY=low;high`.

  /// `MEASURE=value`, or a measure alone for the edge at which it ceases to exist.
  std::string target;

  std::string within; ///< The relative tolerance, such as `1%`. May be empty.
};

/**
 * Searches for the value of an entry.
 *
 * @param base What the runs have in common.
 * @param goal The entry, and what it is to bring about.
 * @param lists As for run_sweep(). If there are any, each combination gets a search.
 */
Status run_search(const StudyBase &base, const SearchGoal &goal,
                  const std::vector<std::string> &lists = {});

/// Repeats the run of @p base with each of its approximations tightened in turn.
Status check_accuracy(const StudyBase &base);
} // namespace emi
