#pragma once

#include "stepping/state_archive.h"
#include "stepping/windows/cell_layers.h"

#include <optional>

namespace emi
{
/**
 * Decides from the cells' errors in the last step how long the next is, and which cells take ticks.
 *
 * A cell is marked if its error in the next step would be near the tolerance. The windows are the
 * marked cells, widened by two layers, and where a front leads by as many more as it can cross.
 * Costs are counted and not timed, so a run takes the same steps on any machine. All members are
 * collective.
 */
class WindowPlanner
{
public:
  /// The limits of a step with windows. The ticks of a longer one would take much memory.
  static constexpr std::uint64_t fewest_ticks = 4;
  static constexpr std::uint64_t most_ticks = 64;

  /// What a step has shown of one cell.
  struct CellError
  {
    float size = 0; ///< As a multiple of the tolerance.
    bool rises = false;
  };

  struct Plan
  {
    std::uint64_t n_ticks;
    std::vector<unsigned> cells; ///< This rank's in the windows, ascending.
    std::vector<int> reaches;    ///< For each cell, as CellLayers::widen() gives them.
    int front_reach;
    double share; ///< Of all cells.
  };

  explicit WindowPlanner(const TissueAnatomy &tissue);

  /// Whether it wants the errors of the next common step. It asks seldom while windows do not pay.
  bool wants_errors() const { return steps_to_wait == 0; }

  /// Whether it knows those of the last step, without which it has no plan.
  bool has_errors() const { return last_ticks > 0; }

  /// Takes the @p errors of a step that is kept, or none. @p plan is null for a common step.
  void note_step(const std::vector<CellError> &errors, std::uint64_t n_ticks, const Plan *plan);

  /// Takes the errors of a step that must be repeated. Without any, it gives up for a while.
  void note_repeat(const std::vector<CellError> &errors, const Plan &plan);

  /// The mean iterations of the last ticks, which tell what the next will cost.
  void note_iterations(const double mean) { iterations = mean; }

  /// The cheapest step of at most @p most ticks. Nothing if that is the @p common one.
  std::optional<Plan> plan(std::uint64_t most, std::uint64_t common);

  /// The longest step that all cells could take now.
  std::uint64_t longest_common_step() const;

  void forget() { last_ticks = 0; }
  void serialize(StateArchive &archive);

private:
  /// The factor from the errors of the last step to those in one of @p n_ticks.
  double growth_to(std::uint64_t n_ticks) const;

  int front_reach(std::uint64_t n_ticks) const;

  /// Of a tick of the run, if a @p share of the cells is in windows. A common tick costs 1.
  double cost_of(std::uint64_t n_ticks, double share) const;

  /// Zero if windows do not pay. Else the ticks, with the @p marked share of the cells.
  std::uint64_t choose_length(std::uint64_t most, double to_beat, double &marked) const;

  /// Lets some common steps pass before the next plan, and more each time.
  void wait();

  MPI_Comm comm;
  CellLayers layers;
  double n_cells;

  std::vector<double> errors;   ///< For each cell; negative if it leads a front.
  std::uint64_t last_ticks = 0; ///< Of the step with those errors, or zero if they are unknown.
  double pace = 0.2;            ///< The layers that the fastest front crosses in a tick.
  double share_per_layer = 0;   ///< Of all cells, by which the last windows were widened.
  double iterations = 4;
  unsigned steps_to_wait = 0;
  unsigned last_wait = 0;
};
} // namespace emi
