#pragma once

#include <emi/membrane/ionic_model.h>

#include <cmath>

namespace emi
{
enum class WallLayer
{
  epi,
  mid,
  endo
};

/**
 * The equations of ten Tusscher and Panfilov (2006), Am. J. Physiol. Heart Circ. Physiol. 291,
 * H1088, in mV, ms, mM and pA/pF.
 *
 * They are written for any kind of number, so that the benchmark can run them as a plain loop.
 * @p Model gives and takes the variables; see ten_tusscher.cc.
 */
template <typename Model>
class TenTusscher
{
  using Real = typename Model::Real;

public:
  TenTusscher(Model &model, const WallLayer layer) : model(model), layer(layer)
  {
    const Real i_na = sodium_current();
    const Real i_k = potassium_current();
    const Real i_cal = l_type_current();

    const Real i_nak = get("P_NaK", 2.724, "pA/pF", "The sodium-potassium pump.") * k_o /
                       (k_o + get("K_mK", 1, "mM")) * na_i / (na_i + get("K_mNa", 40, "mM")) /
                       (1 + 0.1245 * exp(-0.1 * v / rt_f) + 0.0353 * exp(-v / rt_f));
    const Real i_naca = exchanger_current();
    const Real i_pca = get("G_pCa", 0.1238, "pA/pF", "The calcium pump.") * ca_i /
                       (ca_i + get("K_pCa", 0.0005, "mM"));
    const Real i_bca = get("G_bCa", 0.000592, "nS/pF", "The calcium background.") *
                       (v - 0.5 * rt_f * log(ca_o / ca_i));

    // A current of 1 pA/pF changes a concentration in the cytoplasm at this rate.
    const Real v_c = get("V_c", 0.016404, "", "The volume of the cytoplasm, in the model's units.");
    const Real flux =
        get("C_cell", 0.185, "", "The cell's capacitance, in the model's units.") / (v_c * faraday);
    model.set_rate(na_i, -flux * (i_na + 3 * i_nak + 3 * i_naca));
    model.set_rate(k_i, -flux * (i_k - 2 * i_nak - model.stimulus()));
    calcium_dynamics(v_c, -0.5 * flux * (i_bca + i_pca - 2 * i_naca), -0.5 * flux * i_cal);
    model.set_current(i_na + i_k + i_cal + i_nak + i_naca + i_pca + i_bca);
    model.set_current_of(Ion::sodium, i_na + 3 * i_nak + 3 * i_naca);
    model.set_current_of(Ion::potassium, i_k - 2 * i_nak - model.stimulus());
    model.set_current_of(Ion::calcium, i_cal + i_bca + i_pca - 2 * i_naca);
    name_current("I_CaL", i_cal);
    name_current("I_NaK", i_nak);
    name_current("I_NaCa", i_naca);
    name_current("I_pCa", i_pca);
    name_current("I_bCa", i_bca);
  }

private:
  Real get(const char *name, const double value, const char *unit, const char *doc = "")
  {
    return model.constant(name, value, unit, doc);
  }

  void name_current(const char *name, const Real &current)
  {
    model.add_variable(name, "pA/pF", current);
  }

  static Real square(const Real &x) { return x * x; }
  static Real cube(const Real &x) { return x * x * x; }

  /// Falls from 1 to 0 around @p half; with a negative @p width it rises.
  Real sigmoid(const double half, const double width) const
  {
    return 1 / (1 + exp((v - half) / width));
  }
  Real bell(const double centre, const double width) const
  {
    return exp(-square(v - centre) / width);
  }

  Real sodium_current()
  {
    const Real m = model.gate("m", 0.00172, square(sigmoid(-56.86, -9.03)),
                              sigmoid(-60, -5) * 0.1 * (sigmoid(-35, 5) + sigmoid(50, 200)));
    const Real available = square(sigmoid(-71.55, 7.43));
    const Real h_rate = model.branch(
        v < -40,
        [&]
        { return 0.057 * exp(-(v + 80) / 6.8) + 2.7 * exp(0.079 * v) + 3.1e5 * exp(0.3485 * v); },
        [&] { return 0.77 / 0.13 * sigmoid(-10.66, -11.1); });
    const Real j_rate = model.branch(
        v < -40,
        [&]
        {
          return (-25428 * exp(0.2444 * v) - 6.948e-6 * exp(-0.04391 * v)) * (v + 37.78) *
                     sigmoid(-79.23, 1 / 0.311) +
                 0.02424 * exp(-0.01052 * v) * sigmoid(-40.14, -1 / 0.1378);
        },
        [&] { return 0.6 * exp(0.057 * v) * sigmoid(-32, -10); });
    const Real h = model.gate("h", 0.7444, available, 1 / h_rate);
    const Real j = model.gate("j", 0.7045, available, 1 / j_rate);
    const Real fast = get("G_Na", 14.838, "nS/pF", "The fast sodium current.") * cube(m) * h * j;
    const Real late =
        get("G_NaL", 0, "nS/pF",
            "Channels like those, which never inactivate. The published model has none.") *
        cube(m);
    const Real background = get("G_bNa", 0.00029, "nS/pF", "The sodium background.");
    const Real reversal = rt_f * log(na_o / na_i);
    name_current("I_Na", fast * (v - reversal));
    name_current("I_NaL", late * (v - reversal));
    name_current("I_bNa", background * (v - reversal));
    model.add_variable("E_Na", "mV", reversal);
    return (fast + late + background) * (v - reversal);
  }

  Real potassium_current()
  {
    const bool is_endo = layer == WallLayer::endo;
    const Real r = model.gate("r", 2.42e-8, sigmoid(20, -6), 9.5 * bell(-40, 1800) + 0.8);
    const Real s = model.gate("s", 0.999998, sigmoid(is_endo ? -28 : -20, 5),
                              is_endo ? 1000 * bell(-67, 1000) + 8
                                      : 85 * bell(-45, 320) + 5 * sigmoid(20, 5) + 3);
    const Real xr1 = model.gate("xr1", 0.00621, sigmoid(-26, -7),
                                450 * sigmoid(-45, -10) * 6 * sigmoid(-30, 11.5));
    const Real xr2 =
        model.gate("xr2", 0.4712, sigmoid(-88, 24), 3 * sigmoid(-60, -20) * 1.12 * sigmoid(60, 20));
    const Real xs = model.gate("xs", 0.0095, sigmoid(-5, -14),
                               1400 * sqrt(sigmoid(5, -6)) * sigmoid(35, 15) + 80);

    const Real drive = v - rt_f * log(k_o / k_i);
    const Real opening = 0.1 / (1 + exp(0.06 * (drive - 200)));
    const Real closing =
        (3 * exp(0.0002 * (drive + 100)) + exp(0.1 * (drive - 10))) / (1 + exp(-0.5 * drive));
    const Real inward =
        get("G_K1", 5.405, "nS/pF", "The inward rectifier.") * opening / (opening + closing);
    const Real rapid = get("G_Kr", 0.153, "nS/pF", "The rapid delayed rectifier.") * xr1 * xr2;
    const Real transient =
        get("G_to", is_endo ? 0.073 : 0.294, "nS/pF", "The transient outward current.") * r * s;
    const Real plateau = get("G_pK", 0.0146, "nS/pF", "The plateau current.") * sigmoid(25, -5.98);
    const Real slow = get("G_Ks", layer == WallLayer::mid ? 0.098 : 0.392, "nS/pF",
                          "The slow delayed rectifier.") *
                      square(xs);
    const Real p_kna = get("p_KNa", 0.03, "", "Its permeability to sodium, relative to potassium.");
    const Real i_ks = slow * (v - rt_f * log((k_o + p_kna * na_o) / (k_i + p_kna * na_i)));
    const Real by_potassium = sqrt(k_o / 5.4);
    name_current("I_K1", by_potassium * inward * drive);
    name_current("I_Kr", by_potassium * rapid * drive);
    name_current("I_Ks", i_ks);
    name_current("I_to", transient * drive);
    name_current("I_pK", plateau * drive);
    model.add_variable("E_K", "mV", v - drive);
    return (by_potassium * (inward + rapid) + transient + plateau) * drive + i_ks;
  }

  Real l_type_current()
  {
    const Real d =
        model.gate("d", 3.373e-5, sigmoid(-8, -7.5),
                   (1.4 * sigmoid(-35, -13) + 0.25) * 1.4 * sigmoid(-5, 5) + sigmoid(50, -20));
    const Real f =
        model.gate("f", 0.7888, sigmoid(-20, 7),
                   1102.5 * bell(-27, 225) + 200 * sigmoid(13, -10) + 180 * sigmoid(-30, 10) + 20);
    const Real f2 =
        model.gate("f2", 0.9755, 0.67 * sigmoid(-35, 7) + 0.33,
                   562 * bell(-27, 240) + 31 * sigmoid(25, -10) + 80 * sigmoid(-30, 10));
    const Real unbound = 1 / (1 + square(ca_ss / 0.05));
    const Real f_cass = model.gate("fCass", 0.9953, 0.6 * unbound + 0.4, 80 * unbound + 2);

    const Real field = 2 * (v - 15) / rt_f;
    const Real boltzmann = exp(field);
    return get("G_CaL", 3.98e-5, "", "The L-type calcium current, in cm/(ms·µF).") * 2 * faraday *
           d * f * f2 * f_cass * (field / (boltzmann - 1)) * (0.25 * ca_ss * boltzmann - ca_o);
  }

  Real exchanger_current()
  {
    const Real scale = get("k_NaCa", 1000, "pA/pF", "The sodium-calcium exchanger.");
    const Real gamma = get("gamma", 0.35, "");
    const Real backward = exp((gamma - 1) * v / rt_f);
    const Real drive = exp(gamma * v / rt_f) * cube(na_i) * ca_o -
                       backward * cube(na_o) * get("alpha", 2.5, "") * ca_i;
    const Real sodium = cube(get("K_mNai", 87.5, "mM")) + cube(na_o);
    const Real calcium = get("K_mCa", 1.38, "mM") + ca_o;
    return scale * drive / (sodium * calcium * (1 + get("k_sat", 0.1, "") * backward));
  }

  /// The fluxes are those through the membrane, per volume of the cytoplasm.
  void calcium_dynamics(const Real &v_c, const Real &into_cytoplasm, const Real &into_subspace)
  {
    const Real v_sr = get("V_sr", 0.001094, "", "The volume of the sarcoplasmic reticulum.");
    const Real v_ss = get("V_ss", 0.00005468, "", "The volume of the subspace.");
    const Real most = get("max_sr", 2.5, "");
    const Real range = most - get("min_sr", 1, "");
    const Real load = most - range / (1 + square(get("EC", 1.5, "mM") / ca_sr));
    const Real binding = get("k1_prime", 0.15, "") / load * square(ca_ss);
    const Real inactivation = get("k2_prime", 0.045, "") * load * ca_ss;
    const Real open = binding / (get("k3", 0.06, "1/ms") + binding);
    const Real recovery = get("k4", 0.005, "1/ms");
    const Real ready = model.state("R_prime", 0.9073);
    model.set_rate(ready, recovery * (1 - ready) - inactivation * ready);

    const Real release = get("V_rel", 0.102, "1/ms", "The release from the reticulum.") * open *
                         ready * (ca_sr - ca_ss);
    const Real pump = get("Vmax_up", 0.006375, "mM/ms", "The uptake into it.");
    const Real uptake = pump / (1 + square(get("K_up", 0.00025, "mM") / ca_i));
    const Real leak = get("V_leak", 0.00036, "1/ms", "The leak from it.") * (ca_sr - ca_i);
    const Real transfer =
        get("V_xfer", 0.0038, "1/ms", "The diffusion from the subspace.") * (ca_ss - ca_i);
    model.add_variable("I_rel", "mM/ms", release);
    model.add_variable("I_up", "mM/ms", uptake);
    model.add_variable("I_leak", "mM/ms", leak);
    model.add_variable("I_xfer", "mM/ms", transfer);

    const auto free_share = [&](const Real &ca, const char *total_name, const double total,
                                const char *half_name, const double half)
    {
      const Real buffer = get(total_name, total, "mM");
      const Real k = get(half_name, half, "mM");
      return 1 / (1 + buffer * k / square(ca + k));
    };
    model.set_rate(ca_i, free_share(ca_i, "Buf_c", 0.2, "K_bufc", 0.001) *
                             ((leak - uptake) * (v_sr / v_c) + transfer + into_cytoplasm));
    model.set_rate(ca_sr,
                   free_share(ca_sr, "Buf_sr", 10, "K_bufsr", 0.3) * (uptake - release - leak));
    model.set_rate(ca_ss,
                   free_share(ca_ss, "Buf_ss", 0.4, "K_bufss", 0.00025) *
                       ((into_subspace - transfer) * (v_c / v_ss) + release * (v_sr / v_ss)));
  }

  static constexpr double faraday = 96485.3415;

  Model &model;
  WallLayer layer;
  Real v = model.voltage();
  Real rt_f =
      8314.472 / faraday * get("T", 310, "K", "The temperature in the reversal potentials.");
  Real k_o = model.concentration(Ion::potassium, "K_o", 5.4, "Potassium in the bath.");
  Real na_o = model.concentration(Ion::sodium, "Na_o", 140, "Sodium in the bath.");
  Real ca_o = model.concentration(Ion::calcium, "Ca_o", 2, "Calcium in the bath.");
  Real k_i = model.state("K_i", 136.89);
  Real na_i = model.state("Na_i", 8.604);
  Real ca_i = model.state("Ca_i", 0.000126);
  Real ca_sr = model.state("Ca_SR", 3.64);
  Real ca_ss = model.state("Ca_ss", 0.00036);
};
} // namespace emi
