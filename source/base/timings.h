#pragma once

#include "base/machine.h"

#include <array>
#include <string>

namespace emi
{
/**
 * The wall time that a run has spent on each of its tasks. A scope costs two readings of the clock,
 * so that even the parts of a step of 50 µs can be timed.
 */
class Timings
{
public:
  /// In the order of the table.
  enum Task
  {
    meshes,
    matrices,
    solver_setup,
    ionic_models,
    contacts,
    solves,
    step_control,
    windows,
    ticks_in_windows,
    ions,
    outputs,
    checkpoints,
    n_tasks
  };

  /// Counts its lifetime towards a task. Scopes do not nest.
  class Scope
  {
  public:
    Scope(Timings &timings, const Task task) : timings(timings), task(task) {}
    Scope(const Scope &) = delete;
    Scope &operator=(const Scope &) = delete;
    ~Scope()
    {
      timings.spent[task] += watch.seconds();
      ++timings.n_calls[task];
    }

  private:
    Timings &timings;
    Task task;
    Stopwatch watch;
  };

  double seconds(const Task task) const { return spent[task]; }

  /// Since this object was made.
  double total() const { return clock.seconds(); }

  /// A table like that of deal.II's TimerOutput, with the mean and the most of all ranks.
  /// Collective.
  std::string table(MPI_Comm comm) const;

private:
  Stopwatch clock;
  std::array<double, n_tasks> spent{};
  std::array<std::uint64_t, n_tasks> n_calls{};
};
} // namespace emi
