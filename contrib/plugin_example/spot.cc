// A stimulus: pulses of membrane current that fall off with the distance from a point.

#include <emi/base/registry.h>
#include <emi/membrane/stimulus.h>

namespace
{
class Spot final : public emi::Stimulus
{
public:
  explicit Spot(const emi::Parameters &parameters)
      : pulses(parameters),
        amplitude(parameters.real("Amplitude", 50, "µA/cm^2", emi::Range::any(),
                                  "The current at the centre.")),
        centre(parameters.point("Centre", {}, "µm", emi::Range::any(), "The centre of a spot.")),
        radius(parameters.real("Radius", 100, "µm", emi::Range::positive(),
                               "Where the current of a spot has fallen to 1/e."))
  {
  }

  Kind kind() const override { return Kind::membrane_current; }

  std::optional<double> pattern(const emi::Place &place, const emi::Point &) const override
  {
    return amplitude * std::exp(-std::pow(norm(place.position - centre) / radius, 2));
  }

  double on_single_cell(const emi::Place &) const override { return amplitude; }
  double waveform(const double time, const double step) const override
  {
    return pulses.at(time, step);
  }
  double mean_waveform(const double time, const double step) const override
  {
    return pulses.mean(time, step);
  }
  double period() const override { return pulses.period(); }

private:
  emi::PulseTrain pulses;
  double amplitude;
  emi::Point centre;
  double radius;
};

const bool registered = emi::Registry<emi::Stimulus>::add<Spot>("spot");
} // namespace
