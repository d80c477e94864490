#include "membrane/ion_species.h"

#include <emi/base/registry.h>
#include <emi/membrane/equation_model.h>

namespace emi
{
namespace
{
/// Aliev and Panfilov (1996), Chaos, Solitons & Fractals 7, 293, with time in ms.
class AlievPanfilov final : public EquationModel
{
public:
  explicit AlievPanfilov(const Parameters &membrane) : EquationModel(membrane, "Aliev-Panfilov")
  {
    resting_potential =
        parameters.timed_field("V_rest", -85, "mV", Range::any(), "The voltage at u = 0.");
    const Term span = parameter("V_span", 115, "mV", "The rise of the voltage from u = 0 to 1.",
                                Range::positive());
    const Term k = parameter("k", 8, "", "The strength of the excitation.");
    const Term a = parameter("a", 0.1, "", "The threshold.");
    const Term epsilon = parameter("epsilon", 0.01, "", "The slowest rate of recovery.");
    const Term mu1 = parameter("mu1", 0.07, "", "How the recovery speeds up with w.");
    const Term mu2 =
        parameter("mu2", 0.3, "", "How the recovery slows down with u.", Range::positive());
    const Term rate = parameter("rate", 0.25, "1/ms", "The time scale of the recovery.");

    const Term u = (voltage() - term_for(resting_potential)) / span;
    const Term w = state("w", 0);
    // Strong shocks reach the pole at u = −mu2, and would drive w below zero and on without bound.
    const Term u_gate = max(u, -0.5 * mu2);
    set_rate(w, rate * (epsilon + mu1 * max(w, 0) / (u_gate + mu2)) *
                    (-w - k * u_gate * (u_gate - a - 1)));
    set_current(span * (k * u * (u - a) * (u - 1) + u * w));
    declare_no_ions(*this, membrane);
  }
};

const bool has_aliev_panfilov = Registry<IonicModel>::add<AlievPanfilov>("Aliev-Panfilov");
} // namespace
} // namespace emi
