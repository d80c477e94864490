#include "output/report/curve.h"

#include <algorithm>
#include <cmath>
#include <queue>

namespace emi
{
void Curve::add(const double time, const double value)
{
  if (!std::isnan(value))
    samples.push_back({time, value});
  if (samples.size() >= 16 * most_points)
    thin();
}

const std::vector<Curve::Sample> &Curve::points()
{
  thin();
  return samples;
}

// Douglas and Peucker's method: the sample furthest from the line so far is always the next.
void Curve::thin()
{
  if (samples.size() <= most_points)
    return;
  struct Stretch
  {
    double distance;
    std::size_t first, furthest, last;
    bool operator<(const Stretch &other) const { return distance < other.distance; }
  };
  std::priority_queue<Stretch> open;
  const auto add_stretch = [&](const std::size_t first, const std::size_t last)
  {
    const auto [start, from] = samples[first];
    const double slope = (samples[last][1] - from) / (samples[last][0] - start);
    Stretch stretch{0, first, first, last};
    for (std::size_t k = first + 1; k < last; ++k)
      if (const double distance = std::abs(samples[k][1] - from - slope * (samples[k][0] - start));
          distance > stretch.distance)
        stretch = {distance, first, k, last};
    if (stretch.distance > 0)
      open.push(stretch);
  };

  std::vector<std::size_t> kept{0, samples.size() - 1};
  add_stretch(kept[0], kept[1]);
  while (kept.size() < most_points && !open.empty())
  {
    const Stretch worst = open.top();
    open.pop();
    kept.push_back(worst.furthest);
    add_stretch(worst.first, worst.furthest);
    add_stretch(worst.furthest, worst.last);
  }
  std::sort(kept.begin(), kept.end());
  for (std::size_t k = 0; k < kept.size(); ++k)
    samples[k] = samples[kept[k]];
  samples.resize(kept.size());
}
} // namespace emi
