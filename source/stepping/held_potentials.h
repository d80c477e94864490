#pragma once

#include "stepping/clamps.h"
#include "stepping/load.h"

namespace emi
{
/**
 * The unknowns that grounds, electrodes in the bath and clamps hold at given potentials.
 *
 * Their rows and columns keep only the diagonal entry, so K stays symmetric. What those columns
 * did to the other equations goes into the right-hand side.
 */
class HeldPotentials final : public StepTerm
{
public:
  /**
   * Takes the unknowns of Electrodes::potentials out of @p problems, after showing the clamps'
   * equations to @p clamps. Throws InputError if two clamps overlap. Collective.
   */
  HeldPotentials(MPI_Comm comm, const std::vector<Load> &potentials,
                 std::vector<LocalProblem> &problems, Clamps &clamps);

  std::vector<GlobalIndex> needed_unknowns() const override;
  std::vector<GlobalIndex> held_unknowns() const override { return held; }
  void attach(const IndexLayout &layout, const ContactTerms &contacts) override;
  void hold(Vector &summand, const StageEquation &stage) override;
  void clear_held(Vector &x) const override;

private:
  /// @p at_level_one has a vector for each potential, and @p is_held a flag, on @p layout.
  void take_out(LocalProblem &problem, const IndexLayout &layout, const std::vector<char> &is_held,
                const std::vector<Vector> &at_level_one);

  // One for each potential.
  std::vector<Load> values;         ///< At its unknowns, on all copies.
  std::vector<Load> through_matrix; ///< What it adds to the right-hand side.
  std::vector<Load> through_mass;   ///< Likewise, for each unit of the shift.

  std::vector<GlobalIndex> held;
  std::vector<unsigned> held_positions;
  Vector present_values; ///< Scratch.
};
} // namespace emi
