#include <emi/base/registry.h>
#include <emi/membrane/junction_model.h>

namespace emi
{
namespace
{
/// The Boltzmann curve for one sign of the voltage.
struct Branch
{
  double half_voltage;
  double residual;
  double charge;
};

/// One gate that closes under a voltage of either sign. The constants are those that Hurtado and
/// others use, at github.com/dehurtado/NonOhmicConduction.
class Connexin : public JunctionModel
{
protected:
  Connexin(const Parameters &junctions, const std::string &name, const Branch &negative,
           const Branch &positive)
      : JunctionModel(junctions, name)
  {
    const Term open_below = steady_state(negative, "negative");
    const Term open_above = steady_state(positive, "positive");
    const Term rate =
        parameter("Rate", 0.00148, "1/ms", "The gate's rate at 0 mV.", Range::positive());
    const Term slope = parameter("Rate slope", 0.0493, "1/mV",
                                 "The rate grows by the exponential of this times |V|.", {0, 1});
    const Term g = state("g", 1);
    const Term v = voltage();
    set_rate(g, (choose(v < 0, open_below, open_above) - g) * rate * exp(slope * abs(v)));
    set_conductance(g);
  }

private:
  Term steady_state(const Branch &branch, const std::string &sign)
  {
    const std::string where = " for a " + sign + " V.";
    const Term half = parameter("V_0 " + sign, branch.half_voltage, "mV",
                                "Where the gate is half closed," + where);
    const Term residual =
        parameter("g_min " + sign, branch.residual, "", "What stays open" + where, {0, 1});
    const Term charge = parameter("z " + sign, branch.charge, "", "The gating charge" + where);
    constexpr double thermal_voltage = 25.7; // mV
    return residual + (1 - residual) / (1 + exp(charge * (voltage() - half) / thermal_voltage));
  }
};

struct Connexin43 final : Connexin
{
  explicit Connexin43(const Parameters &junctions)
      : Connexin(junctions, "Cx43", {-60.8, 0.26, -3.4}, {62.9, 0.25, 2.9})
  {
  }
};

struct Connexin45 final : Connexin
{
  explicit Connexin45(const Parameters &junctions)
      : Connexin(junctions, "Cx45", {-38.9, 0.17, -2.5}, {38.5, 0.16, 2.7})
  {
  }
};

const bool has_connexins = Registry<JunctionModel>::add<Connexin43>("Cx43") &&
                           Registry<JunctionModel>::add<Connexin45>("Cx45");
} // namespace
} // namespace emi
