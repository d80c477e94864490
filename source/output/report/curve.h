#pragma once

#include <array>
#include <vector>

namespace emi
{
/**
 * A trace, thinned to the points that its shape needs. An upstroke thus keeps its steps, however
 * long the run, while a plateau keeps few.
 */
class Curve
{
public:
  using Sample = std::array<double, 2>;

  explicit Curve(const std::size_t most_points) : most_points(most_points) {}

  /// Times must ascend. NaN is left out.
  void add(double time, double value);

  /// At most that many.
  const std::vector<Sample> &points();

private:
  void thin();

  std::size_t most_points;
  std::vector<Sample> samples;
};
} // namespace emi
