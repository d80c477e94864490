#pragma once

#include "resolution/tissue_equations.h"
#include "stepping/linear_system.h"
#include "stepping/step_control.h"

#include <emi/base/step.h>

#include <deal.II/base/discrete_time.h>

namespace emi
{
/// The state of a tissue, and the step that advances it. All members are collective.
class TimeStepper
{
public:
  /// Starts at time zero. @p solver must be ready for the tissue's matrix.
  TimeStepper(const TissueEquations &tissue, const LinearSystem &system, Solver &solver,
              Membrane &membrane, Stimuli &stimuli, const TimeSettings &settings, Timings &timings);

  bool is_at_end() const { return clock.is_at_end(); }

  /// The ticks that the run has gone.
  std::uint64_t now() const { return static_cast<std::uint64_t>(clock.get_current_time()); }

  /**
   * Computes the next step, of at most @p most ticks, unless that has been done. Returns the tick
   * at which it ends. Throws NumericalError with the time and the place.
   */
  std::uint64_t propose(std::uint64_t most);

  /// Takes that step.
  void accept();

  /// Until it is taken, the ionic states are those after that @p share of it.
  void show_states_at(double share);

  /// Or drops it, if there is one. It must be longer than a tick.
  void withdraw();

  /// Forgets the past before the states, the parameters or the stimuli are changed from outside.
  void restart() { control->restart(); }

  /// Saves or loads all that the next step depends on.
  void serialize(StateArchive &archive);

  /// Before the first step: sets each cell's potential so that v is as given at the membrane nodes.
  void start_at(const std::vector<double> &voltage);

  /// After restart(): moves each cell's potential until that holds. The bath's stays.
  void shift_voltage(std::vector<double> voltage);

  /**
   * Before the first step: takes the potentials of a checkpoint with this tissue's unknowns. If its
   * steps were like ours, it goes on @p with_history as that run would have. The time stays zero.
   */
  void start_from(StateArchive &archive, bool with_history);

  const Step &step() const { return latest; }
  std::uint64_t n_rejected() const { return control->n_rejected(); }
  StepControl::Figures figures() const { return control->figures(); }

  /// Null without local steps.
  const CellNetwork *network() const { return cell_network.get(); }

  const TimeLevels &levels() const { return past; }
  const ImplicitStage &stage() const { return implicit_stage; }

private:
  /// @p adjust may change this rank's summand of the tissue's own initial potentials.
  TimeLevel initial_level(const std::function<void(Vector &)> &adjust = {}) const;

  /// Gives each entry of @p u in a cell the value at that cell's nearest membrane node.
  void spread(const std::vector<double> &at_nodes, Vector &u) const;

  /// Completes the next level, and adds to @p report. Returns whether that has succeeded.
  bool find_potentials(bool starts_at_kink, const std::function<void()> &instead,
                       SolveReport &report);

  /// Sets the times and the counts of #latest from the clock.
  void describe_step();

  const TissueEquations &tissue;
  Membrane &membrane;
  Stimuli &stimuli;
  const TimeSettings &settings;
  const StepTerms &terms;
  Timings &timings;
  ImplicitStage implicit_stage;
  std::unique_ptr<const CellNetwork> cell_network;

  /// Counts in ticks. Sums of whole numbers are exact, so a step starts where a stimulus does.
  dealii::DiscreteTime clock;
  TimeLevels past;
  std::unique_ptr<StepControl> control;
  Step latest;

  /// Whether the present level comes from a checkpoint, and so has zeros off the contacts. Views
  /// look back into the next step, which therefore lends it its own values there.
  bool has_only_contacts = false;

  /// A step that has been computed, and not yet taken.
  struct Proposal
  {
    std::uint64_t n_ticks;
    SolveReport report;
    double seconds;
    std::vector<double> earlier_levels; ///< Of the stimuli.
  };

  std::optional<Proposal> proposal;
};
} // namespace emi
