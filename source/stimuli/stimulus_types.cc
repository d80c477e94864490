#include "stimuli/pulses.h"
#include "stimuli/stimulus_target.h"

#include <emi/base/registry.h>

#include <utility>

namespace emi
{
namespace
{
template <Stimulus::Kind type>
class PulsedStimulus : public Stimulus
{
public:
  explicit PulsedStimulus(const Parameters &parameters) : pulses(parameters) {}

  Kind kind() const final { return type; }
  double waveform(const double time, const double step) const final
  {
    return pulses.at(time, step);
  }
  double mean_waveform(const double time, const double step) const final
  {
    return pulses.mean(time, step);
  }
  bool is_smooth_in(const double from, const double to) const final
  {
    return pulses.is_smooth_in(from, to);
  }
  double period() const final { return pulses.period(); }

protected:
  Pulses pulses;
};

/// Pulses of some amplitude in a box.
template <Stimulus::Kind type>
class BoxStimulus final : public PulsedStimulus<type>
{
public:
  explicit BoxStimulus(const Parameters &parameters)
      : PulsedStimulus<type>(parameters), target(parameters)
  {
    const bool is_3d = parameters.dimension() == 3;
    const auto read = [&](const double fallback, const char *unit, const std::string &doc)
    { amplitude = parameters.timed_field("Amplitude", fallback, unit, Range::any(), doc); };
    if (type == Stimulus::Kind::membrane_current)
      read(50, "µA/cm^2",
           "The current through the membrane. A positive one depolarises. The other types take "
           "nA (in 2D, nA per µm of depth) or mV.");
    else if (type == Stimulus::Kind::bath_potential)
      read(0, "mV", "The potential during a pulse. Between pulses it is zero.");
    else
    {
      read(0, is_3d ? "nA" : "nA/µm",
           type == Stimulus::Kind::cell_current ? "The current into each cell."
                                                : "The current into the bath.");
      scale = is_3d ? 1e-3 : 1e-3 / cm_per_um;
    }

    constexpr double typical = type == Stimulus::Kind::membrane_current ? 50
                               : type == Stimulus::Kind::bath_potential ? 100
                                                                        : 1;
    if (type == Stimulus::Kind::membrane_current && amplitude.varies_in_time() &&
        !amplitude.is_constant())
      factor = std::exchange(amplitude, 1);
    else
      amplitude = this->pulses.take_time_from(amplitude, typical);
  }

  std::optional<double> pattern(const Place &place, const Point &) const override
  {
    return target.contains(place) ? std::optional(scale * amplitude(place)) : std::nullopt;
  }

  double on_single_cell(const Place &place) const override { return amplitude(place); }
  const Field *varying_factor() const override { return factor ? &*factor : nullptr; }

private:
  StimulusTarget target;
  Field amplitude;
  std::optional<Field> factor;
  double scale = 1;
};

class Ground final : public Stimulus
{
public:
  explicit Ground(const Parameters &parameters) : target(parameters) {}

  Kind kind() const override { return Kind::bath_potential; }
  double waveform(double, double) const override { return 0; }
  std::optional<double> pattern(const Place &place, const Point &) const override
  {
    return target.contains(place) ? std::optional(0.) : std::nullopt;
  }

private:
  StimulusTarget target;
};

class UniformField final : public PulsedStimulus<Stimulus::Kind::field>
{
public:
  explicit UniformField(const Parameters &parameters) : PulsedStimulus(parameters)
  {
    const Field amplitude = parameters.timed_field(
        "Amplitude", 0, "V/cm", Range::any(), "The field that the bath would have without cells.");
    if (!amplitude.is_constant())
      parameters.refuse("Amplitude", "of a uniform field cannot vary in space");
    const double strength = pulses.take_time_from(amplitude, 1)({});
    field = parameters.point("Direction", {1, 0, 0}, "", Range::any(),
                             "For a uniform field: the direction of its current.");
    if (norm(field) == 0)
      parameters.refuse("Direction", "must not be zero");
    field = 1000 * strength / norm(field) * field;
  }

  std::optional<double> pattern(const Place &, const Point &outward_normal) const override
  {
    return -dot(field, outward_normal);
  }

private:
  Point field; ///< In mV/cm.
};

using Kind = Stimulus::Kind;
const bool has_stimulus_types =
    Registry<Stimulus>::add<BoxStimulus<Kind::membrane_current>>("membrane current") &&
    Registry<Stimulus>::add<BoxStimulus<Kind::cell_current>>("cell current") &&
    Registry<Stimulus>::add<BoxStimulus<Kind::bath_current>>("bath current") &&
    Registry<Stimulus>::add<BoxStimulus<Kind::bath_potential>>("bath potential") &&
    Registry<Stimulus>::add<Ground>("ground") &&
    Registry<Stimulus>::add<UniformField>("uniform field");
} // namespace
} // namespace emi
