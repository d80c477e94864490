#include "membrane/models/ten_tusscher.h"

#include <emi/base/registry.h>
#include <emi/membrane/equation_model.h>

namespace emi
{
namespace
{
class TenTusscherModel final : public EquationModel
{
public:
  using Real = Term;

  explicit TenTusscherModel(const Parameters &membrane)
      : EquationModel(membrane, "ten Tusscher-Panfilov")
  {
    resting_potential = -85.23;
    const std::string type =
        parameters.choice("Cell type", {"epi", "mid", "endo"},
                          "The layer of the wall. It sets G_to, G_Ks and the gate s.");
    const TenTusscher equations(*this, type == "epi"   ? WallLayer::epi
                                       : type == "mid" ? WallLayer::mid
                                                       : WallLayer::endo);
    for (const State &state : states)
      for (const char *ion : {"K_", "Na_", "Ca_"})
        if (state.name.rfind(ion, 0) == 0)
          state_units[state.name] = "mM";
  }

  Term constant(const char *name, const double value, const char *unit, const char *doc)
  {
    return parameter(name, value, unit, doc, Range::at_least(0));
  }

  Term concentration(const Ion ion, const char *name, const double value, const char *doc)
  {
    return outside(ion, parameters.timed_field(name, value, "mM", Range::at_least(0), doc));
  }

  Term gate(const char *name, const double initial, const Term &steady, const Term &time_constant)
  {
    const Term w = state(name, initial);
    set_rate(w, (steady - w) / time_constant);
    return w;
  }

  template <typename IfTrue, typename IfFalse>
  static Term branch(const Term &condition, const IfTrue &if_true, const IfFalse &if_false)
  {
    return choose(condition, if_true(), if_false());
  }
};

const bool has_ten_tusscher = Registry<IonicModel>::add<TenTusscherModel>("ten Tusscher-Panfilov");
} // namespace
} // namespace emi
