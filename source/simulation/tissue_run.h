#pragma once

#include "base/communicators.h"
#include "simulation/progress.h"
#include "simulation/run_directory.h"

namespace emi
{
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

  Status advance_to(std::uint64_t tick);
  Status finish();

  const RunView &view() const { return *model.view; }

private:
  /// The time loop.
  Status step_to(std::uint64_t tick);

  bool is_asked(const std::function<bool()> &request) const;
  void start_stop_rule();
  void record();
  void warn_of_coarse_failure();
  void write_checkpoint();

  Setup &setup;
  TissueModel model;
  RunDirectory directory;
  mpi::OwnedCommunicator for_errors;
  std::optional<Progress> progress;
  Status status = Status::done;
  bool is_saved = true; ///< Whether no step has been taken since the last checkpoint or the start.
  bool has_stepped = false;
  bool has_warned = false;
};
} // namespace emi
