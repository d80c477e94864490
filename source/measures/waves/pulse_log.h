#pragma once

#include "base/indices.h"

#include <emi/output/output.h>

namespace emi
{
/// When the stimuli were on, and which cells they may have fired. It is the same on all ranks.
class PulseLog
{
public:
  /// A time for which a stimulus was on without a pause.
  struct Pulse
  {
    unsigned stimulus; ///< no_index if a resumed run no longer has it.
    double onset;
    double end; ///< Box::far while it is on.

    /// The first of the pulses that came on together with it and at the same place. They act as
    /// one.
    unsigned leader;
  };

  /// Collective.
  explicit PulseLog(const RunView &run);

  /// Looks at the stimuli in the step of @p length from @p start.
  void observe(double start, double length);

  /// Forgets for the members below the pulses that can fire no cell after @p time.
  void expire(double time);

  const std::vector<Pulse> &pulses() const { return list; }

  /// The pulses that may still fire a cell.
  const std::vector<unsigned> &recent() const { return recent_pulses; }

  /// The latest pulse that may have fired a @p cell of this rank at @p time, or no_index.
  unsigned cause_of(unsigned cell, double time) const;

  /// Whether a pulse with that @p leader has made a @p cell fire at @p time, with no wave between.
  bool has_fired(unsigned leader, unsigned cell, double time) const;

  /// Whether a pulse that may act on @p cell is on.
  bool is_on_at(unsigned cell) const;
  bool is_any_on() const { return !ongoing.empty(); }

  void serialize(Archive &archive);

private:
  bool reaches(const Pulse &pulse, unsigned cell) const;
  bool may_reach(const Pulse &pulse, unsigned cell) const;

  std::vector<StimulusOutline> stimuli;
  std::vector<Box> boxes;         ///< Around the cells that each may reach.
  std::vector<unsigned> pulse_of; ///< For each stimulus that is on; else no_index.
  std::vector<unsigned> ongoing;
  std::vector<Pulse> list;
  std::vector<unsigned> recent_pulses;
};
} // namespace emi
