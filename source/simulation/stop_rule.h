#pragma once

#include "simulation/quiet_watch.h"

#include <emi/base/parameters.h>
#include <emi/base/step.h>

#include <optional>

namespace emi
{
class RunSummary;
struct Setup;

/// `Time/Stop when`: what ends a run before its `End`. The members that take a run are collective.
class StopRule
{
public:
  static constexpr const char *entry = "Time/Stop when";

  /// Follows the name of a measure in a message.
  static constexpr const char *cannot_follow =
      "which this run does not have, or knows only at its end. It can follow "
      "probes.NAME.voltage_mv, "
      "peak_mv, activation_ms and apd90_ms, the last two also of probes.NAME.beats.K; a tissue "
      "also the velocities "
      "between its probes, beats.K.activated_cells, beats.K.mean_apd90_ms and rhythm.waves";

  explicit StopRule(const Parameters &root);

  /// What it needs of a run.
  struct Run
  {
    MPI_Comm comm;

    /// See Output::follow().
    std::function<std::function<double()>(const std::string &)> follow;

    /// Whether the time alone may change the junctions between two times in ms.
    std::function<bool(double, double)> may_change;
  };

  /// Throws InputError if the run cannot follow one of the measures.
  void start(const Setup &setup, Run subject);

  /// Looks at the run after a step.
  void look(const Step &step, const std::vector<double> &voltage);

  bool is_met() const { return has_stopped; }

  void serialize(Archive &archive, std::size_t n_nodes);

  /// Says whether it has ended the run, if there is a rule.
  void summarize(RunSummary &summary) const;

  /// As the user wrote it.
  const std::string &text() const { return written; }

private:
  struct Term
  {
    std::string measure;
    bool asks_if_it_exists;
    std::function<double()> read{};
  };

  /// Puts variables in the place of the measures, which it lists.
  std::string take_measures(const std::string &condition);

  Parameters time;
  std::string written;
  std::vector<Term> terms;
  bool asks_for_quiet = false;
  std::function<double(const std::vector<double> &)> test; ///< Of t, quiet and the terms; or null.

  std::optional<Run> run;
  std::optional<QuietWatch> watch;
  double last_event = 0; ///< When a stimulus changes for the last time, in ms.
  bool has_stopped = false;
};
} // namespace emi
