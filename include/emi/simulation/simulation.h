#pragma once

#include <emi/base/parameters.h>
#include <emi/output/output.h>

#include <iostream>
#include <memory>

namespace emi
{
/**
 * A whole run, as the program `emi` does it:
 * @code
 * emi::Simulation(emi::Parameters::from_file("tissue.prm"), MPI_COMM_WORLD).run();
 * @endcode
 * or in stages, with a look at it in between:
 * @code
 * simulation.start();
 * simulation.advance_to(100);
 * const std::vector<double> calcium = simulation.view().state("Ca_i");
 * simulation.finish();
 * @endcode
 * MPI must have been started, as by `dealii::Utilities::MPI::MPI_InitFinalize`. All members are
 * collective. An object serves one run, or one call of the members from validate() on.
 */
class Simulation
{
public:
  /// What the command line sets, beside the parameters.
  struct Options
  {
    bool resume = false;                 ///< Continue from the checkpoint in the output directory.
    bool overwrite = false;              ///< Start again in spite of one.
    std::string title;                   ///< For the report.
    std::ostream *messages = &std::cout; ///< Null for silence.
    std::ostream *warnings = &std::cerr; ///< Null for silence.

    /// Asked after each step. If it says yes on any rank, the run writes a checkpoint and stops.
    std::function<bool()> stop_requested;

    /// Asked between the stages of the set-up. With a yes, the run stops and has written nothing.
    std::function<bool()> stop_requested_in_setup;
  };

  /**
   * Loads the plugins, and reads and checks all parameters. Throws InputError.
   *
   * @param parameters The top of a parameter file.
   * @param communicator The ranks that share the tissue.
   * @param options What is not in the file.
   */
  Simulation(const Parameters &parameters, MPI_Comm communicator, Options options);

  /// The same with the default options.
  Simulation(const Parameters &parameters, MPI_Comm communicator);

  ~Simulation();

  /// Adds an output of the caller's own, beside those in the registry, before the run starts.
  void add_output(std::unique_ptr<Output> output);

  /// Calls start(), advance_to() the end, and finish(). Returns Status::done or
  /// Status::interrupted, or throws an Error.
  Status run();

  /// Builds the tissue and the solver, and records time zero or loads the checkpoint. After
  /// Status::interrupted no run is open.
  Status start();

  /**
   * Steps until @p time in ms, or if that is no multiple of `Time/Step`, until the next one. Steps
   * that adapt are cut to end there. Returns Status::interrupted if a stop was requested before.
   *
   * Throws InputError for a time in the past or after `Time/End`, and the run stays open. An error
   * within a step ends it.
   */
  Status advance_to(double time);

  /**
   * The same, but no step is cut: the one that passes @p time waits, and view() interpolates within
   * it. So a run that is only looked at gives the results of run(), at its cost. Any member that
   * changes or saves the run first replaces that step by some that end at @p time.
   */
  Status look_at(double time);

  /// The run as it is now. It is valid until the run ends or change() is called. After look_at(),
  /// call this again to see that time.
  const RunView &view() const;

  /// One of the measures that `Time/Stop when` takes, as far as the run has come; NaN while there
  /// is none. Throws InputError for any other @p name.
  double measure(const std::string &name) const;

  /// Whether the run has come to its `Time/End`, or has met its `Time/Stop when`.
  bool has_ended() const;

  /// Those that it was given last.
  const Parameters &parameters() const;

  /**
   * Goes on with other @p parameters, such as `parameters().with({"Stimuli/S2/Start=500"})`.
   *
   * Ionic parameters, and the times and the amplitude of a membrane current, change in place. Other
   * stimuli, the junctions, the end and the tolerances take a checkpoint and a new set-up. Throws
   * InputError for anything else, or for a bad value, and the run then stays as it was.
   */
  void change(const Parameters &parameters);

  /**
   * Sets a state of the ionic models. A patch takes the mean of its nodes.
   *
   * @param name As `Output/States` takes it.
   * @param values At RunView::membrane_nodes(). Where one is NaN, the state stays.
   */
  void set_state(const std::string &name, const std::vector<double> &values);

  /// The same for v, which it reaches by moving the potentials in the cells.
  void set_voltage(const std::vector<double> &values);

  /// Writes a checkpoint into the output directory.
  void write_checkpoint();

  /// Ends the run at its present time, with a checkpoint, the summary and the report. Returns what
  /// the last advance_to() did.
  Status finish();

  /// Builds the tissue and describes it, but solves and writes nothing.
  void validate();

  /// Builds the tissue, and writes its elements with their tags and cells to a `.vtu` or `.msh`
  /// file.
  void export_mesh(const std::string &path);

  /// Runs one isolated patch of membrane under the membrane stimuli.
  void run_single_cell();

  /// Writes the conductivities and the membrane per volume that an averaged model of the tissue
  /// needs to `summary.json`.
  void homogenise();

  /// Only builds the tissue, with its coefficients, for a time loop of the caller's own.
  std::unique_ptr<Tissue> build_tissue();

private:
  struct Parts;
  std::unique_ptr<Parts> parts;
};
} // namespace emi
