#include "stepping/scheme.h"

namespace emi
{
namespace
{
/// The states advance with the old v. The current is that of the old v and the new states.
class SplitStep final : public MembraneStep
{
public:
  using MembraneStep::MembraneStep;

private:
  void find_ionic_current(const Interval &, TimeLevels &levels, bool) override
  {
    membrane.advance_then_current(levels.present.v.data(), levels.next.length,
                                  levels.next.current.data());
  }
};

class BackwardEuler final : public Scheme
{
public:
  double implicit_step(const double length) const override { return length; }

  double level(const Stimulus &stimulus, const Interval &step) const override
  {
    return level_in_step(stimulus, step.start, step.length, false);
  }

  double time_of_coefficients(const Interval &step) const override { return step.middle(); }

  std::unique_ptr<MembraneStep> membrane_step(Membrane &membrane) const override
  {
    return std::make_unique<SplitStep>(membrane);
  }

  double stability_limit() const override { return 2; }
  bool staggers_states() const override { return false; }

  void advance(TimeLevels &levels, bool, ImplicitStage &stage) const override
  {
    stage.solve(levels.present.u, levels.next.current, levels.next.length, levels.next.u);
  }
};
} // namespace

std::unique_ptr<Scheme> first_order_scheme()
{
  return std::make_unique<BackwardEuler>();
}
} // namespace emi
