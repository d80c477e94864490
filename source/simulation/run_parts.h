#pragma once

#include "simulation/tissue_run.h"

namespace emi
{
/// What a Simulation owns. A change that does not fit into its run replaces all of it.
struct Simulation::Parts : Setup
{
  /// Reads and checks all parameters. Collective.
  static std::unique_ptr<Parts> read(const Parameters &parameters, MPI_Comm comm,
                                     const Options &options);

  using Setup::Setup;

  /// A second use would find the geometry and the membrane's states used up.
  void use();

  Status start();
  TissueRun &open_run(const char *call) const;

  /// Calls `work(run)`. An error in it ends the run, and frees its memory and its directory.
  template <typename Work>
  Status risk(const Work &work)
  {
    std::unique_ptr<TissueRun> open = std::move(run);
    const Status status = work(*open);
    run = std::move(open);
    return status;
  }

  /// The open run, at the very time that its view shows.
  TissueRun &settled_run(const char *call);

  /// Moves the caller's own outputs, and the record of changes, to @p heir.
  void bequeath(Parts &heir);

  bool is_used = false;
  std::size_t n_added_outputs = 0;
  std::size_t first_added_output = 0;
  std::unique_ptr<TissueRun> run;
};
} // namespace emi
