#include "measures/field_potentials.h"

#include "measures/measure.h"

namespace emi
{
void FieldPotentials::Peak::add(const double time, const double value)
{
  if (time < from || time > to)
    return;
  if (value > around[1][1])
    around = {last, {time, value}, {NAN, NAN}};
  else if (last[0] == around[1][0])
    around[2] = {time, value};
  last = {time, value};
}

// The top of the parabola through the three samples.
double FieldPotentials::Peak::time() const
{
  const auto &[before, top, after] = around;
  const double rise = (top[1] - before[1]) / (top[0] - before[0]);
  const double fall = (top[1] - after[1]) / (after[0] - top[0]);
  return (before[0] + top[0]) / 2 + rise / (rise + fall) * (after[0] - before[0]) / 2;
}

FieldPotentials::FieldPotentials(const std::vector<Beat> &nearest, const bool is_bipolar)
    : is_bipolar(is_bipolar)
{
  for (std::size_t k = 0; k < nearest.size(); ++k)
  {
    const double time = nearest[k].activation;
    const double duration = nearest[k].apd90;
    const double since = k > 0 ? time - nearest[k - 1].activation : Box::far;
    const double until = k + 1 < nearest.size() ? nearest[k + 1].activation - time : Box::far;
    // From afar, the spike may come whenever the wave is anywhere in the tissue.
    constexpr double widest = 50; // ms
    const double reach = std::fmin(std::min(widest, until / 4), duration / 4);
    const double back = k > 0 ? std::fmin(reach, (since - nearest[k - 1].apd90) / 2) : reach;
    const Peak repolarisation =
        std::isnan(duration)
            ? Peak(time, time)
            : Peak(time + duration / 2, time + std::min(1.5 * duration, (duration + until) / 2));
    complexes.push_back({{time - std::max(back, reach / 8), time + reach}, repolarisation});
  }
}

void FieldPotentials::add(const double time, const double value, const bool is_artefact)
{
  for (std::size_t k = first_open; k < complexes.size() && complexes[k].spike.from <= time; ++k)
  {
    Complex &complex = complexes[k];
    if (k == first_open && time > std::max(complex.spike.to, complex.repolarisation.to))
      ++first_open;
    if (std::isnan(complex.baseline))
      complex.baseline = std::isnan(last_value) ? value : last_value;
    const double size = is_artefact ? NAN : std::abs(value - complex.baseline);
    if (is_bipolar)
      complex.spike.add(time, size);
    else if (!std::isnan(last_time))
      complex.spike.add((time + last_time) / 2,
                        is_artefact ? NAN : (last_value - value) / (time - last_time));
    complex.repolarisation.add(time, size);
    if (time <= complex.spike.to && !is_artefact)
    {
      complex.lowest = std::fmin(complex.lowest, value);
      complex.highest = std::fmax(complex.highest, value);
    }
  }
  last_time = time;
  last_value = value;
}

void FieldPotentials::summarize(const std::string &name, Summary &summary) const
{
  const auto write = [&](std::vector<std::string> path, const Complex *complex)
  {
    const auto reason = [&](const char *own)
    { return complex != nullptr ? own : "the nearest membrane did not fire"; };
    const Complex none{{0, 0}, {0, 0}};
    const Complex &found = complex != nullptr ? *complex : none;
    const double activation = found.spike.time();
    const char *no_spike = reason("the trace has no spike apart from a stimulus's artefact");
    path.emplace_back("activation_ms");
    Measure(activation, no_spike).write(summary, path);
    path.back() = "fpd_ms";
    Measure(found.repolarisation.time() - activation,
            std::isnan(activation) ? no_spike : "the trace has no peak of repolarisation")
        .write(summary, path);
    path.back() = "amplitude_mv";
    Measure(found.highest >= found.lowest ? found.highest - found.lowest : NAN, no_spike)
        .write(summary, path);
  };
  write({"electrodes", name}, complexes.empty() ? nullptr : complexes.data());
  for (std::size_t k = 0; k < complexes.size(); ++k)
    write({"electrodes", name, "beats", std::to_string(k + 1)}, &complexes[k]);
}
} // namespace emi
