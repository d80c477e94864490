#include "membrane/models/passive.h"

#include <emi/base/registry.h>
#include <emi/membrane/equation_model.h>

#include <optional>

namespace emi
{
namespace
{
/// A leak: I = g (v − v_rest).
class Passive final : public EquationModel
{
public:
  explicit Passive(const Parameters &membrane, const std::optional<Field> &rest = {})
      : EquationModel(membrane, "Passive")
  {
    current_is_per_capacitance = false;
    resting_potential = rest.value_or(parameters.timed_field(
        "Resting potential", -85, "mV", Range::any(), "Where the leak reverses."));
    set_current(parameter("Conductance", 0.1, "mS/cm^2", "The conductance of the leak.",
                          Range::at_least(0)) *
                (voltage() - term_for(resting_potential)));
    ions.emplace();
  }
};

const bool has_passive = Registry<IonicModel>::add<Passive>("passive");
} // namespace

std::unique_ptr<IonicModel> passive_model(const Field &rest)
{
  return std::make_unique<Passive>(Parameters(), rest);
}
} // namespace emi
