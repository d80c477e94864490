#include "stepping/scheme.h"

namespace emi
{
namespace
{
/**
 * The states advance from the middle of the last step to the middle of this one, with the voltage
 * that lies between. The current belongs there too, and its voltage is extrapolated.
 */
class StaggeredStep final : public MembraneStep
{
public:
  using MembraneStep::MembraneStep;

private:
  void find_ionic_current(const Interval &step, TimeLevels &levels,
                          const bool starts_at_kink) override
  {
    const auto &[previous, present, next] = levels;
    membrane.timed_parameters.go_to(step.start);
    // The first half step happens once, so first order is enough for it.
    membrane.advance(present.v.data(), (present.length + next.length) / 2, present.length > 0);
    membrane.timed_parameters.go_to(step.middle());

    const double reach = starts_at_kink ? 0 : next.length / (2 * present.length);
    middle.resize(present.v.size());
    for (std::size_t i = 0; i < middle.size(); ++i)
      middle[i] = (1 + reach) * present.v[i] - reach * previous.v[i];
    membrane.current(middle.data(), levels.next.current.data());
  }

  std::vector<double> middle;
};

/**
 * BDF2 with a fixed leading coefficient: 3/2 of this step's slope, less 1/2 of the last one's, is
 * the slope at the step's end. The matrix then depends on this step's length alone. The mean
 * currents of the two steps get the same weights, so that a membrane gains exactly their charge.
 */
class Bdf2 final : public Scheme
{
public:
  double implicit_step(const double length) const override { return 2 * length / 3; }

  double level(const Stimulus &stimulus, const Interval &step) const override
  {
    return level_in_step(stimulus, step.start, step.length, true);
  }

  // Just before the end, which belongs to the next step if the coefficient jumps there.
  double time_of_coefficients(const Interval &step) const override
  {
    return step.end() - 1e-6 * step.length;
  }

  std::unique_ptr<MembraneStep> membrane_step(Membrane &membrane) const override
  {
    return std::make_unique<StaggeredStep>(membrane);
  }

  double longest_step(const IonicModel &model) const override
  {
    return model.longest_step_at_fixed_voltage();
  }

  double stability_limit() const override { return 1; }
  bool staggers_states() const override { return true; }

  void advance(TimeLevels &levels, const bool starts_at_kink, ImplicitStage &stage) const override
  {
    auto &[previous, present, next] = levels;
    const double h = implicit_step(next.length);
    Vector &between = stage.spare_vector();
    if (starts_at_kink)
    {
      // The step's end lies midway between the ends of two backward Euler steps with our matrix.
      stage.solve(present.u, next.current, h, between, 2. / 3);
      stage.solve(between, next.current, h, next.u, 1. / 3);
      next.u.sadd(0.5, 0.5, between);
      return;
    }

    const double weight = next.length / present.length / 3;
    between.set_sum(1 + weight, present.u, -weight, previous.u);
    // Nothing reads the previous level's current any more, even if this step is taken again.
    std::vector<double> &at_end = previous.current;
    for (std::size_t i = 0; i < at_end.size(); ++i)
      at_end[i] = 1.5 * next.current[i] - 0.5 * present.current[i];
    stage.solve(between, at_end, h, next.u);
  }
};
} // namespace

std::unique_ptr<Scheme> second_order_scheme()
{
  return std::make_unique<Bdf2>();
}
} // namespace emi
