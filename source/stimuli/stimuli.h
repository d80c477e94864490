#pragma once

#include "membrane/sites.h"
#include "parameters/timed_values.h"
#include "stimuli/waveform.h"

#include <memory>

namespace emi
{
/// The stimuli of a parameter file, and the level of each in the present step.
class Stimuli
{
public:
  struct Item
  {
    std::string name;
    std::unique_ptr<const Stimulus> stimulus;
    double level = 0;

    /// Once the stimulus has been replaced: the amplitude that its pattern on the membrane has.
    std::optional<double> sampled_amplitude{};
  };

  explicit Stimuli(const Parameters &root);
  explicit Stimuli(std::vector<Item> items) : list(std::move(items)), on_membrane(list.size()) {}

  const std::vector<Item> &items() const { return list; }
  Item &item(const std::size_t number) { return list[number]; }

  enum class Change
  {
    none,
    smooth,
    jump
  };

  /// Sets the levels for the next step, which ends at @p to ms. The last began at @p from. Returns
  /// the roughest change among them.
  Change set_levels(const std::function<double(const Stimulus &)> &level_of, double from,
                    double to);

  /// Samples the membrane currents at the nodes.
  void attach(const std::vector<Place> &nodes);

  /// The same for patches that become the nodes from @p first on. Each takes its mean.
  void attach_patches(unsigned first, const std::vector<Place> &places, const Sites &patches);

  /// After the last of those calls, for a run until @p end ms. Collective.
  void prepare(MPI_Comm comm, double end);

  /// The Stimulus::varying_factor() of those that have one.
  TimedArrays timed_factors;

  /// The nodes that the membrane current with this @p number reaches, each with its amplitude.
  const std::vector<std::pair<unsigned, double>> &
  pattern_on_membrane(const std::size_t number) const
  {
    return on_membrane[number].values;
  }

  /// How many nodes each stimulus reaches.
  std::vector<std::uint64_t> n_nodes_reached() const;

  /// Lets all membrane currents act on one node, wherever their boxes are.
  void attach_to_patch(const Place &place);

  std::vector<double> levels() const;

  /// If their number has changed, no level counts as known.
  void restore_levels(const std::vector<double> &levels);

  /// Adds a multiple of I_stim at the present levels.
  void add_to(double *current, double factor) const;

private:
  struct Pattern
  {
    std::vector<std::pair<unsigned, double>> values; ///< At some nodes.
    std::optional<TimedValues> places;               ///< Of a varying factor, until prepare().
    std::vector<double> factors;                     ///< Its present values; else empty.
  };

  void add_node(std::size_t stimulus, unsigned node, const Place &place, double value);

  std::vector<Item> list;
  std::vector<Pattern> on_membrane;
};
} // namespace emi
