#include <emi/base/registry.h>
#include <emi/membrane/equation_model.h>

namespace emi
{
namespace
{
/// A leak: I = g (v − v_rest).
class Passive final : public EquationModel
{
public:
  explicit Passive(const Parameters &membrane) : EquationModel(membrane, "Passive")
  {
    current_is_per_capacitance = false;
    resting_potential =
        parameters.field("Resting potential", -85, "mV", Range::any(), "Where the leak reverses.");
    set_current(parameter("Conductance", 0.1, "mS/cm^2", "The conductance of the leak.",
                          Range::at_least(0)) *
                (voltage() - term_for(resting_potential)));
  }
};

const bool registered = Registry<IonicModel>::add<Passive>("passive");
} // namespace
} // namespace emi
