#pragma once

#include "algebra/distributed/unassembled_system.h"
#include "stepping/step_term.h"
#include "stepping/time_settings.h"

namespace emi
{
/**
 * The unknowns of cells that voltage clamps hold, and the current through each clamp.
 *
 * HeldPotentials takes the equations of those unknowns out of the system. A clamp's current is what
 * they lack, summed over its unknowns, once the others are solved. So it conserves charge exactly.
 */
class Clamps final : public StepTerm
{
public:
  explicit Clamps(const TimeSettings &time) : time(time) {}

  /// A clamp's nodes on the layout of a system, as values that are equal on all copies.
  struct Nodes
  {
    const Vector &count; ///< Zero outside the clamp.
    const Vector &holding;
    const Vector &pattern;
  };

  /// Takes a clamp's equations from the @p problems, which must still have them.
  void add(const Stimuli::Item &item, const Nodes &nodes,
           const std::vector<LocalProblem> &problems);

  std::vector<GlobalIndex> needed_unknowns() const override;
  void attach(const IndexLayout &layout, const ContactTerms &contacts) override;
  std::uint64_t begin_step(TimeLevels &levels, std::uint64_t now, std::uint64_t most) override;
  void begin_attempt(const TimeLevels &levels, bool starts_at_kink) override;
  void read_sources(const Vector &summand) override;
  void end_stage(Vector &solution, const StageEquation &stage) override;
  void accept(TimeLevels &levels) override;

  /// By the clamps' names: their currents into the cells in the last step, in µA. NaN before one.
  const std::vector<std::pair<std::string, double>> &currents() const { return accepted_currents; }

private:
  /// This rank's part of a clamp.
  struct Clamp
  {
    void impose(Vector &u, double level) const;

    const Stimuli::Item *item = nullptr;
    std::vector<GlobalIndex> indices;
    std::vector<unsigned> positions;
    std::vector<std::array<double, 2>> potentials; ///< The holding one, and the pattern.

    std::vector<GlobalIndex> column_indices;
    std::vector<unsigned> column_positions;
    std::vector<std::array<double, 2>> column_sums; ///< Of its rows in K and in C.

    double sources = 0;
    double current = 0; ///< In the present attempt.
  };

  const TimeSettings &time;
  const ContactTerms *contact_terms = nullptr;
  std::vector<Clamp> list;
  std::vector<std::pair<std::string, double>> accepted_currents;
  bool started_at_kink = false;
  Vector lost; ///< Scratch for D u.
};
} // namespace emi
