#pragma once

#include "equations/compiler/patch_program.h"

namespace emi
{
/**
 * The parts of a model's equations that depend on the time and not on what the cell does, such as a
 * pulse of its own. They are known ahead, so each tick of a long step can be looked at.
 */
class TimedTerms
{
public:
  explicit TimedTerms(OdeSystem &system);

  /// See IonicModel::n_smooth_ticks().
  std::uint64_t n_smooth_ticks(const MembranePatch &patch, double tick, std::uint64_t most);

private:
  /// Whether the terms at a node differ from those at an @p other.
  bool differ(const MembranePatch &patch, std::size_t node, std::size_t other, double tick) const;

  /// Fills #samples for one node, from now to @p n_ticks ahead.
  void sample(const MembranePatch &patch, std::size_t node, double tick, std::uint64_t n_ticks);

  double rate_of(const PatchProgram::Input &input) const
  {
    return input.state == no_index ? 0 : clock_rates[input.state];
  }

  std::vector<double> clock_rates; ///< For each state; zero unless its rate is constant.
  std::optional<PatchProgram> program;
  std::vector<std::vector<double>> samples; ///< For each term.
};
} // namespace emi
