#pragma once

#include "measures/waves/cell_graph.h"
#include "measures/waves/pulse_log.h"

namespace emi
{
/// What all ranks know of a wave. Waves are numbered from 1 in the order of their starts.
struct Wave
{
  enum class Origin
  {
    stimulus,
    re_entry,
    spontaneous
  };

  Origin origin;
  double first;              ///< The earliest activation of a cell, in ms.
  double last;               ///< The latest so far.
  unsigned pulse = no_index; ///< The leader of the pulses that started it.
  unsigned next = 0;         ///< The wave that it goes on as where it comes to a cell again.
};

/// A cell fires, or recovers.
struct CellEvent
{
  unsigned cell; ///< In the CellGraph.
  bool is_activation;
  bool is_driven; ///< Whether its junctions have brought it charge.
  double time;
  bool is_capacitive = false; ///< Whether more has come through their capacitance.

  // What the tracker finds for an activation.
  unsigned wave = 0;
  double delay = 0;      ///< Since the neighbour that caused it; zero without one.
  double interval = NAN; ///< Since the cell's last activation.
};

/**
 * Gives each activation of a cell to a wave, while the run goes on.
 *
 * An activation belongs to the wave of the neighbour that caused it. A wave fires a cell at most
 * once: where it comes back, it goes on as a new one. Without such a neighbour, the activation
 * belongs to the wave of a stimulus's pulse, or else to a spontaneous one.
 *
 * The causes follow from the times alone. The waves' numbers then spread along them, from rank to
 * rank, until only activations are left that need a new wave. The earliest of those gets one, and
 * the spreading goes on. So the result does not depend on the ranks.
 */
class WaveTracker
{
public:
  /// What happens within @p together ms counts as happening at once.
  WaveTracker(const CellGraph &graph, const PulseLog &pulses, double together);

  /// Takes this rank's events since the last call. Returns the activations of its cells and its
  /// ghosts in the order of time, with their waves. Collective.
  std::vector<CellEvent> assign(std::vector<CellEvent> events);

  unsigned n_waves() const { return list.size(); }
  const Wave &wave(const unsigned number) const { return list[number - 1]; }

  /// The latest activation of a cell or a ghost; −Box::far if there is none.
  double last_activation(const unsigned cell) const { return activated[cell]; }
  unsigned last_wave(const unsigned cell) const { return static_cast<unsigned>(waves[cell]); }

  /// The wave of an own cell's beat that a part of its membrane joins at @p time; or zero.
  unsigned wave_near(unsigned cell, double time) const;

  /// The wave that had last fired an own cell at @p time, which is recent; or zero.
  unsigned wave_before(unsigned cell, double time) const;

  /// For the waves from 0 to n_waves(): whether this rank may still give one an activation.
  std::vector<int> open_waves(double time) const;

  /// Collective.
  void serialize(Archive &archive);

private:
  /// Why an own cell has fired.
  struct Cause
  {
    unsigned event;             ///< In the batch, like the next two.
    unsigned earlier;           ///< The same cell's activation before it, or no_index.
    unsigned source = no_index; ///< The neighbour's activation, unless that came before the batch.
    unsigned wave = 0;          ///< In that case, its wave.
    unsigned pulse = no_index;
  };

  /// An activation that needs a new wave.
  struct Request
  {
    double time = Box::far;
    std::int64_t cell = 0;
    unsigned after = 0; ///< The wave that has come back, if any.
    unsigned pulse = no_index;
  };

  bool can_excite(unsigned cell, double time) const;
  Cause find_cause(std::vector<CellEvent> &events, unsigned k) const;
  std::vector<Cause> find_causes(std::vector<CellEvent> &events);

  bool has_had(unsigned cell, unsigned number) const;

  /// Whether a wave may still be crossing cells that conduct, but do not fire.
  bool is_under_way(unsigned number, double time) const;

  /// The wave for an activation whose cause is known; zero if it needs a new one.
  unsigned existing_wave(const CellEvent &event, const Cause &cause) const;

  void set_wave(CellEvent &event, unsigned number);

  /// Settles what this rank can, and adds it to @p settled. Returns its earliest request.
  Request spread(std::vector<CellEvent> &events, std::vector<Cause> &waiting,
                 std::vector<CellEvent> &settled);

  void start_wave(const Request &request);
  void note_last_activations(const std::vector<CellEvent> &activations);

  const CellGraph &graph;
  const PulseLog &pulses;
  double together;
  std::vector<Wave> list;
  std::map<unsigned, unsigned> wave_of_pulse;
  unsigned last_spontaneous = 0;

  // For the cells and the ghosts. All are doubles, which a checkpoint takes.
  std::vector<double> activated;
  std::vector<double> recovered; ///< Box::far while it is excited.
  std::vector<double> waves;
  std::vector<unsigned> in_batch; ///< Its latest activation, while causes are found.

  // For the own cells.
  std::vector<double> activated_before;
  std::vector<double> waves_before;
  std::vector<double> newest_waves;  ///< The highest number that has fired it.
  std::vector<double> earlier_waves; ///< Bit k says whether that number less k has.
};
} // namespace emi
