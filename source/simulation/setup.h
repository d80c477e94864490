#pragma once

#include "ions/ion_settings.h"
#include "membrane/membrane.h"
#include "membrane/recorded_states.h"
#include "simulation/resolution.h"
#include "simulation/start/earlier_run.h"
#include "simulation/start/initial_state.h"
#include "simulation/stop_rule.h"
#include "solvers/solver.h"
#include "stepping/time_settings.h"
#include "stimuli/stimuli.h"

#include <emi/output/output.h>
#include <emi/simulation/simulation.h>

namespace emi
{
class RunSummary;

/// An entry that a program has changed while the run was open.
struct ChangeOfEntry
{
  double time; ///< In ms.
  std::string entry;
  std::string value;
};

/// The parts of a run as the parameters describe them, before any work is done.
struct Setup
{
  Setup(const Parameters &root, MPI_Comm comm, Simulation::Options options);

  /// Prints the warnings about the parameters.
  void print_warnings() const;

  /// The meshes and their contacts, whatever the resolution. Collective.
  std::unique_ptr<Tissue> build_tissue();

  /// The tissue for a run, with the membrane and the stimuli attached and checked. Collective.
  std::unique_ptr<DiscreteTissue> discretize();

  Material material() const;

  /// Adds the warnings to @p summary, and writes it and the report. For rank 0 alone.
  void write_summary(RunSummary &summary) const;

  /// Throws InputError if an entry has values for another number of cells.
  void check_arrays(std::uint64_t n_cells) const;

  /// Warns of regions that cover no membrane. Collective.
  void check_regions() const;

  Parameters parameters;
  MPI_Comm comm;
  Simulation::Options options;
  Console console;

  // In the order in which they appear in the list of parameters.
  TissueBuilder tissue_builder;
  std::unique_ptr<Resolution> resolution;
  Membrane membrane;
  IonSettings ions;
  GapJunctions gaps;
  Stimuli stimuli;
  TimeSettings time;
  EarlierRun earlier_run;
  InitialState initial_state;
  StopRule stop_rule;
  std::unique_ptr<Solver> solver; ///< Until a run takes it over.
  Splitting splitting;
  std::string directory;
  std::vector<std::unique_ptr<Output>> outputs;
  std::optional<RecordedStates> states;
  double checkpoint_interval;
  bool exports_system;
  bool prints_timings;

  std::vector<ChangeOfEntry> changes;
  bool follows_change = false; ///< Whether it goes on from a run with other parameters.
};

/// The subsection `Single cell`.
struct SingleCellSettings
{
  SingleCellSettings(const Parameters &root, bool in_use);

  Parameters parameters;
  std::string region;
  std::int64_t pacing_beats;
  double tolerance;
};

void validate_tissue(Setup &setup);
void homogenise_tissue(Setup &setup);

/// For rank 0 alone.
void run_single_cell(Setup &setup, const SingleCellSettings &settings);
} // namespace emi
