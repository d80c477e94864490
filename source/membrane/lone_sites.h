#pragma once

#include "membrane/membrane.h"

namespace emi
{
/**
 * Copies of the sites of one region, each on its own as in a single cell: C_m dv/dt = I_stim −
 * I_ion.
 *
 * Sites with the same parameters and the same state are one copy. The parameters stay as they are,
 * and so does a model's clock.
 */
class LoneSites
{
public:
  /// @p voltage has v at all membrane nodes.
  LoneSites(const Membrane &membrane, unsigned region, const std::vector<double> &voltage);

  unsigned size() const { return originals.size(); }

  /// The first node of a site that a copy stands for.
  unsigned node_of(const unsigned copy) const { return region.sites.node_of(originals[copy]); }

  /// Advances the @p chosen copies by about @p length ms, under I_stim in µA/cm².
  void advance(const std::vector<unsigned> &chosen, double length, double stimulus,
               const Substeps::Settings &settings);

  /// Notes the present values of all copies, from which has_risen() and change() count.
  void mark();

  const std::vector<double> &voltages() const { return values.back(); }
  bool has_states() const { return values.size() > 1; }

  /// Whether v has been both below @p low and above @p high, as seen between the pieces of
  /// advance().
  bool has_risen(const unsigned copy, const double low, const double high) const
  {
    return troughs[copy] < low && peaks[copy] > high;
  }

  /// The largest change of v or of a state, as a share of its size.
  double change(unsigned copy) const;

  /// Gives each site the states of its copy, and its nodes that copy's v.
  void write_back(Membrane &target, std::vector<double> &at_nodes) const;

private:
  using Arrays = std::vector<std::vector<double>>;

  void advance_some(const std::vector<unsigned> &chosen, std::uint64_t n_ticks, double stimulus,
                    const Substeps::Settings &settings);

  const Membrane &membrane;
  unsigned number;
  const Membrane::Region &region;
  std::vector<unsigned> originals; ///< For each copy, a site.
  std::vector<unsigned> copy_of;   ///< For each site.

  // For each copy.
  Arrays values; ///< The states, and then v.
  Arrays marked;
  std::vector<double> peaks;
  std::vector<double> troughs;
  std::vector<double> levels; ///< Of its sub-steps.

  std::vector<double> negligible_sizes; ///< Of each of the #values.
  Substeps substeps;
};
} // namespace emi
