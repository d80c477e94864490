#include "base/text.h"
#include "stimuli/pulses.h"
#include "stimuli/stimulus_target.h"

#include <emi/base/registry.h>

#include <algorithm>

namespace emi
{
namespace
{
/// Straight lines through points of time and potential, and constant beyond them.
class Polyline
{
public:
  explicit Polyline(const Parameters &parameters)
  {
    const std::string entry = "Waveform";
    const std::string text = parameters.text(
        entry, "",
        "For a clamp, in place of pulses: points 'ms, mV' that straight lines join, as in "
        "'0, -80; 5, -80; 5, 0; 25, 40'. Two at one time make a jump.");
    for (const std::string &item : split(text, ';'))
    {
      if (item.empty() || !parameters.in_use())
        continue;
      const std::vector<std::string> words = split(item, ',');
      const auto time = to_number(words.front());
      const auto potential = to_number(words.back());
      if (words.size() != 2 || !time || !potential || !std::isfinite(*time + *potential))
        parameters.refuse(entry, "has '" + item + "' where two plain numbers, 'ms, mV', belong");
      if (!points.empty() && *time < points.back().first)
        parameters.refuse(entry, "goes back in time at '" + item + "'");
      has_jumps = has_jumps || (!points.empty() && *time == points.back().first);
      points.emplace_back(*time, *potential);
    }
  }

  double at(const double time) const
  {
    const auto after =
        std::partition_point(points.begin(), points.end(),
                             [&](const std::pair<double, double> &p) { return p.first <= time; });
    if (after == points.begin() || after == points.end())
      return (after == points.begin() ? points.front() : points.back()).second;
    const auto &[start, from] = after[-1];
    return from + (after->second - from) * (time - start) / (after->first - start);
  }

  std::vector<std::pair<double, double>> points;
  bool has_jumps = false;
};

/// Holds cells at a potential: pulses from a holding potential, or a polyline.
class VoltageClamp final : public Stimulus
{
public:
  explicit VoltageClamp(const Parameters &parameters)
      : target(parameters),
        line(parameters),
        pulses(parameters.unused(has_line())),
        amplitude(
            parameters.unused(has_line())
                .timed_field("Amplitude", 0, "mV", {-1000, 1000}, "The potential during a pulse.")),
        holding(parameters.unused(has_line())
                    .field("Holding potential", 0, "mV", {-1000, 1000},
                           "For a clamp: the potential before, between and after its pulses."))
  {
    if (amplitude.varies_in_time() && !holding.is_constant())
      parameters.refuse("Holding potential",
                        "must be one number if the 'Amplitude' depends on the time");
    if (amplitude.varies_in_time())
      amplitude = pulses.take_time_from(amplitude, line_unit, holding({}));
  }

  Kind kind() const override { return Kind::cell_potential; }

  std::optional<double> pattern(const Place &place, const Point &) const override
  {
    if (!target.contains(place))
      return std::nullopt;
    return has_line() ? line_unit : amplitude(place) - holding(place);
  }

  double holding_potential(const Place &place) const override
  {
    return has_line() ? 0 : holding(place);
  }

  double waveform(const double time, const double step) const override
  {
    return has_line() ? line.at(time) / line_unit : pulses.at(time, step);
  }

  double mean_waveform(const double time, const double step) const override
  {
    return has_line() ? Stimulus::mean_waveform(time, step) : pulses.mean(time, step);
  }

  bool is_smooth() const override { return has_line() && !line.has_jumps; }
  bool is_smooth_in(const double from, const double to) const override
  {
    return is_smooth() || pulses.is_smooth_in(from, to);
  }
  double period() const override { return has_line() ? 0 : pulses.period(); }

private:
  bool has_line() const { return !line.points.empty(); }

  /// In mV. Steps that adapt expect a waveform of the order of one.
  static constexpr double line_unit = 100;

  StimulusTarget target;
  Polyline line;
  Pulses pulses;
  Field amplitude;
  Field holding;
};

const bool has_voltage_clamp = Registry<Stimulus>::add<VoltageClamp>("cell potential");
} // namespace
} // namespace emi
