#include "membrane/ion_species.h"

#include <emi/base/registry.h>
#include <emi/membrane/equation_model.h>

namespace emi
{
namespace
{
/// Hodgkin and Huxley (1952), J. Physiol. 117, 500, with today's sign and a rest at −65 mV.
class HodgkinHuxley final : public EquationModel
{
public:
  explicit HodgkinHuxley(const Parameters &membrane) : EquationModel(membrane, "Hodgkin-Huxley")
  {
    current_is_per_capacitance = false;
    resting_potential = parameters.timed_field("V_rest", -65, "mV", Range::any(),
                                               "The voltage that the rates refer to.");
    const Term temperature = parameter(
        "Temperature", 6.3, "", "In °C. The gates are three times as fast for every 10 more.");
    const Term v = voltage();
    const Term u = v - term_for(resting_potential);
    const auto gate =
        [&](const char *name, const double initial, const Term &opening, const Term &closing)
    {
      const Term w = state(name, initial);
      set_rate(w, pow(3, (temperature - 6.3) / 10) * (opening * (1 - w) - closing * w));
      return w;
    };
    const Term m = gate("m", 0.05293, 0.1 * (25 - u) / (exp((25 - u) / 10) - 1), 4 * exp(-u / 18));
    const Term h = gate("h", 0.59612, 0.07 * exp(-u / 20), 1 / (exp((30 - u) / 10) + 1));
    const Term n =
        gate("n", 0.31768, 0.01 * (10 - u) / (exp((10 - u) / 10) - 1), 0.125 * exp(-u / 80));

    // A reversal potential holds for the usual concentration, and follows Nernst's law from there.
    const auto shift = [&](const Ion ion)
    {
      const double usual = usual_concentrations[static_cast<unsigned>(ion)];
      return thermal_voltage(1) * (temperature + 273.15) * log(outside(ion, usual) / usual);
    };
    const auto channel = [&](const std::string &ion, const double conductance,
                             const double reversal, const Term &moved)
    {
      const Term g = parameter("g_" + ion, conductance, "mS/cm^2", "The largest conductance.",
                               Range::at_least(0));
      return g * (v - (parameter("E_" + ion, reversal, "mV", "The reversal potential.") + moved));
    };
    const Term sodium = channel("Na", 120, 50, shift(Ion::sodium)) * pow(m, 3) * h;
    const Term potassium = channel("K", 36, -77, shift(Ion::potassium)) * pow(n, 4);
    const Term leak = channel("L", 0.3, -54.387, 0);
    set_current_of(Ion::sodium, sodium);
    set_current_of(Ion::potassium, potassium);
    set_current(sodium + potassium + leak);
    add_variable("I_Na", "µA/cm²", sodium);
    add_variable("I_K", "µA/cm²", potassium);
    add_variable("I_L", "µA/cm²", leak);
  }
};

const bool has_hodgkin_huxley = Registry<IonicModel>::add<HodgkinHuxley>("Hodgkin-Huxley");
} // namespace
} // namespace emi
