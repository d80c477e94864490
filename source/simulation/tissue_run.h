#pragma once

#include "base/communicators.h"
#include "simulation/progress.h"
#include "simulation/run_directory.h"

namespace emi
{
class Changes;

/// A run of a tissue, from the start or from a checkpoint. See Simulation. All is collective.
class TissueRun
{
public:
  /// Claims the output directory.
  explicit TissueRun(Setup &setup);

  /// Returns false if it was asked to stop. It has then written nothing.
  bool start();

  /// The first tick at or after @p time. Throws InputError unless the run can still go there.
  std::uint64_t tick_at(double time) const;

  /// Unless it @p cuts the step that passes the tick, that stays proposed, and the view looks into
  /// it.
  Status advance_to(std::uint64_t tick, bool cuts);

  /// Takes the steps that are left to the time of the view, in the place of such a one.
  Status settle();

  Status finish();

  const RunView &view();
  double time() const { return setup.time.time_at(shown_tick); }
  std::uint64_t n_cells() const { return model.n_cells; }
  bool has_ended() const { return model.stepper->is_at_end() || setup.stop_rule.is_met(); }
  double measure(const std::string &name);

  /// @name For a run that has settled
  /// @{

  /// Whether it is still as its parameters have made it.
  bool is_untouched() const { return shown_tick == 0 && !has_been_changed; }

  /// Returns false if the changes do not fit. The run is then ready to be saved for them.
  bool change_in_place(const Changes &changes, Setup &next);

  void set_state(const std::string &name, const std::vector<double> &values);
  void set_voltage(std::vector<double> values);
  void write_checkpoint();

  /// @}

private:
  /// The time loop.
  Status step_to(std::uint64_t tick, bool cuts);

  bool is_asked(const std::function<bool()> &request) const;
  std::function<double()> follow(const std::string &measure) const;
  void start_stop_rule(StopRule &rule) const;
  void check_at_nodes(const std::string &name, const std::vector<double> &values) const;
  void note_change();
  void record();
  void warn_of_coarse_failure();

  Setup &setup;
  TissueModel model;
  RunDirectory directory;
  mpi::OwnedCommunicator for_errors;
  std::optional<Progress> progress;
  Status status = Status::done;
  bool is_saved = true; ///< Whether no step has been taken since the last checkpoint or the start.
  bool has_saved = false;
  bool has_stepped = false;
  bool has_been_changed = false;
  bool may_stop = true;
  std::uint64_t shown_tick = 0; ///< After that of the stepper while a step is proposed.
  bool is_view_behind = false;
  bool has_warned = false;
};
} // namespace emi
