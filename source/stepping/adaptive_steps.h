#pragma once

#include "stepping/driven_step.h"
#include "stepping/step_control.h"

namespace emi
{
/**
 * Steps of tick · 2^k with error control. Few lengths mean few matrices for the solver.
 *
 * The error of a step goes with the square of its length. So the steps double below a quarter of
 * the tolerance, and halve above it. Above twice the tolerance the step is taken again. A step of
 * one tick is always kept.
 */
class AdaptiveSteps : public StepControl, protected StepSubject
{
public:
  explicit AdaptiveSteps(const StepSubject &subject);

  std::uint64_t advance(std::uint64_t now, std::uint64_t most,
                        const FindPotentials &find_potentials) override;
  void restart() override;
  void serialize(StateArchive &archive) override;
  std::uint64_t n_rejected() const override { return rejections; }
  void forget_rejected() override { rejections = 0; }

protected:
  /// A step with a larger error, as a multiple of the tolerance, is taken again.
  static constexpr double largest_error = 2;

  /// The longest step, of at most @p most ticks, that passes over no change of a stimulus or of a
  /// parameter. It is a power of two.
  std::uint64_t longest_steady_step(std::uint64_t now, std::uint64_t most);

  /// The ionic half of a step. Returns whether the step starts at a kink.
  bool advance_membrane(MembraneStep &step, std::uint64_t now, std::uint64_t n_ticks);

  /// h² v'' / 2 at a node, in mV, from the distance of v from its linear extrapolation.
  double error_of_curvature(const std::size_t i) const
  {
    const auto &[previous, present, next] = levels;
    const double ratio = next.length / present.length;
    return std::abs(next.v[i] - present.v[i] - ratio * (present.v[i] - previous.v[i])) *
           (ratio / (1 + ratio));
  }

  DrivenStep driven_step;
  std::uint64_t wanted = 1; ///< The ticks of the next step, unless a stimulus or the end is nearer.
  std::uint64_t rejections = 0;
  bool has_started_at_kink = false; ///< The last attempt.

private:
  /// Returns the error as a multiple of the tolerance, or nothing if the step has failed.
  std::optional<double> attempt(std::uint64_t now, std::uint64_t n_ticks,
                                const FindPotentials &find_potentials);

  std::unique_ptr<MembraneStep> plain_step;
  unsigned pause = 0; ///< The steps to be taken before a longer one is tried again.
};
} // namespace emi
