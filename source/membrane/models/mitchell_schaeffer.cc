#include "membrane/ion_species.h"

#include <emi/base/registry.h>
#include <emi/membrane/equation_model.h>

namespace emi
{
namespace
{
/// Mitchell and Schaeffer (2003), Bull. Math. Biol. 65, 767.
class MitchellSchaeffer final : public EquationModel
{
public:
  explicit MitchellSchaeffer(const Parameters &membrane)
      : EquationModel(membrane, "Mitchell-Schaeffer")
  {
    resting_potential =
        parameters.timed_field("V_rest", -85, "mV", Range::any(), "The voltage at u = 0.");
    const Term span = parameter("V_span", 115, "mV", "The rise of the voltage from u = 0 to 1.",
                                Range::positive());
    const Term tau_in =
        parameter("tau_in", 0.3, "ms", "The time scale of the inward current.", Range::positive());
    const Term tau_out =
        parameter("tau_out", 6, "ms", "The time scale of the outward current.", Range::positive());
    const Term tau_open =
        parameter("tau_open", 120, "ms", "The time in which the gate opens.", Range::positive());
    const Term tau_close =
        parameter("tau_close", 150, "ms", "The time in which the gate closes.", Range::positive());
    const Term u_gate = parameter("u_gate", 0.13, "", "The gate closes above this u.");

    const Term u = (voltage() - term_for(resting_potential)) / span;
    const Term h = state("h", 1);
    set_rate(h, choose(u < u_gate, (1 - h) / tau_open, -h / tau_close));
    const Term outward = u / tau_out;
    const Term inward = h * u * u * (1 - u) / tau_in;
    set_current(span * (outward - inward));
    add_variable("I_in", "pA/pF", -span * inward);
    add_variable("I_out", "pA/pF", span * outward);
    declare_no_ions(*this, membrane);
  }
};

const bool has_mitchell_schaeffer =
    Registry<IonicModel>::add<MitchellSchaeffer>("Mitchell-Schaeffer");
} // namespace
} // namespace emi
