// An ionic model: Barkley's excitable medium, scaled to mV and ms.

#include <emi/base/registry.h>
#include <emi/membrane/equation_model.h>

namespace
{
class Barkley final : public emi::EquationModel
{
public:
  explicit Barkley(const emi::Parameters &membrane) : EquationModel(membrane, "Barkley")
  {
    constexpr double rest = -85;
    constexpr double span = 110;
    resting_potential = rest;
    const emi::Term a =
        parameter("a", 0.75, "", "The larger, the longer a beat.", emi::Range::positive());
    const emi::Term b = parameter("b", 0.05, "", "The threshold at rest is b / a.");
    const emi::Term fast = parameter("Excitation rate", 10, "1/ms", "The speed of the upstroke.");
    const emi::Term slow = parameter("Recovery rate", 0.1, "1/ms", "The speed of the recovery.");

    const emi::Term u = (voltage() - rest) / span;
    const emi::Term w = state("w", 0);
    set_rate(w, slow * (min(u, 1) - w));
    set_current(span * fast * u * (u - 1) * (u - (w + b) / a));
  }
};

const bool registered = emi::Registry<emi::IonicModel>::add<Barkley>("Barkley");
} // namespace
