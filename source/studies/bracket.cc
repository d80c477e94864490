#include "studies/bracket.h"

#include "base/assertions.h"
#include "base/text.h"

#include <algorithm>
#include <cmath>

namespace emi
{
Bracket::Bracket(const Sample &a, const Sample &b, const Goal &goal)
    : low(a.x < b.x ? a : b),
      high(a.x < b.x ? b : a),
      goal(goal),
      has_log_x(low.x > 0),
      first_width(high.x - low.x)
{
  for (const Sample &end : {a, b})
    if (!std::isnan(end.y))
      samples.push_back(end);
  if (!goal.target || samples.empty())
    return;
  has_log_y = *goal.target > 0 && samples.front().y > 0 && samples.back().y > 0;
  missing_is_above = samples[0].y < *goal.target;
  size_of_y = *goal.target != 0 ? std::abs(*goal.target)
                                : std::max(std::abs(samples.front().y), std::abs(samples.back().y));
  if (std::abs(samples.back().y - *goal.target) < std::abs(samples.front().y - *goal.target))
    std::swap(samples.front(), samples.back());
}

bool Bracket::is_beyond(const Sample &sample) const
{
  if (!goal.target)
    return std::isnan(sample.y);
  return std::isnan(sample.y) ? missing_is_above : sample.y > *goal.target;
}

double Bracket::distance(const Sample &sample) const
{
  return has_log_y ? std::log(sample.y / *goal.target) : sample.y - *goal.target;
}

double Bracket::scaled(const double x) const
{
  return has_log_x ? std::log(x) : x;
}

Bracket::Sample Bracket::best() const
{
  return goal.target ? samples.front() : std::isnan(low.y) ? high : low;
}

Bracket::State Bracket::state() const
{
  if (goal.target && !samples.empty() &&
      std::abs(best().y - *goal.target) <= goal.tolerance * size_of_y)
    return State::found;
  if (is_holed)
    return State::has_hole;
  if (is_beyond(low) == is_beyond(high))
    return State::not_enclosed;

  const double width = high.x - low.x;
  const bool both_exist = !std::isnan(low.y) && !std::isnan(high.y);
  if (goal.takes_whole_numbers && width <= 1)
    return !goal.target || both_exist ? State::found : State::jumps;
  // Six digits tell no closer values apart. An edge may also lie at zero.
  const double least = std::max(goal.target ? goal.tolerance / 10 : goal.tolerance, 3e-5);
  if (!goal.takes_whole_numbers && (width <= least * std::max(std::abs(low.x), std::abs(high.x)) ||
                                    (!has_log_x && width <= 1e-6 * first_width)))
    return goal.target ? State::jumps : State::found;
  return State::open;
}

// Lagrange's polynomial for x as a function of the distance from the target, at zero.
double Bracket::interpolate() const
{
  for (std::size_t n = std::min<std::size_t>(samples.size(), 3); n >= 2; --n)
  {
    double x = 0;
    for (std::size_t i = 0; i < n; ++i)
    {
      double term = scaled(samples[i].x);
      for (std::size_t j = 0; j < n; ++j)
        term *= j == i ? 1 : distance(samples[j]) / (distance(samples[j]) - distance(samples[i]));
      x += term;
    }
    if (x > scaled(low.x) && x < scaled(high.x))
      return x;
  }
  return NAN;
}

double Bracket::next() const
{
  const auto usable = [&](const double place)
  {
    const double x = has_log_x ? std::exp(place) : place;
    return goal.takes_whole_numbers ? std::clamp(std::round(x), low.x + 1, high.x - 1)
                                    : to_number(format_number(x, 6)).value_or(NAN);
  };
  if (goal.target && n_poor_steps < 2)
    if (const double x = usable(interpolate()); x > low.x && x < high.x)
      return x;
  return usable((scaled(low.x) + scaled(high.x)) / 2);
}

void Bracket::add(const Sample &sample)
{
  Assert(sample.x >= low.x && sample.x <= high.x, ExcMessage("A search only narrows its bracket."));
  if (std::isnan(sample.y) && !std::isnan(low.y) && !std::isnan(high.y))
  {
    is_holed = true;
    return;
  }
  const double width = scaled(high.x) - scaled(low.x);
  (is_beyond(sample) == is_beyond(low) ? low : high) = sample;
  bool has_gained = scaled(high.x) - scaled(low.x) < 0.51 * width || n_poor_steps == 2;
  if (goal.target && !std::isnan(sample.y))
  {
    has_log_y = has_log_y && sample.y > 0;
    const auto miss = [&](const Sample &s) { return std::abs(s.y - *goal.target); };
    has_gained = has_gained || miss(sample) < 0.3 * miss(samples.front());
    samples.insert(std::find_if(samples.begin(), samples.end(),
                                [&](const Sample &other) { return miss(sample) <= miss(other); }),
                   sample);
  }
  n_poor_steps = has_gained ? 0 : n_poor_steps + 1;
}
} // namespace emi
