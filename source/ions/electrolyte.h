#pragma once

#include "ions/ion_settings.h"

#include <numeric>

namespace emi
{
/**
 * How the ions conduct, as multiples of the user's σ. Each carries the current density
 *
 *     i_k = −σ (t_k ∇u + (RT/F) z_k D_k ∇c_k / S),   t_k = z_k² D_k c_k / S,
 *
 * and one anion keeps Σ z c = 0. So the total is −σ (τ ∇u + ∇ψ), with τ = Σ t and a potential ψ
 * that are both linear in the three cations. The members take their concentrations in mM.
 */
class Electrolyte
{
public:
  /// S is chosen so that τ is one for the @p plain concentrations.
  Electrolyte(const IonSettings &settings, const PerIon<double> &plain)
  {
    double sum = 0;
    for (unsigned k = 0; k < n_ions; ++k)
      sum +=
          valences[k] * (valences[k] * settings.diffusion[k] + settings.anion_diffusion) * plain[k];
    const double thermal = thermal_voltage(settings.temperature);
    for (unsigned k = 0; k < n_ions; ++k)
    {
      const double own = valences[k] * settings.diffusion[k] / sum;
      const double of_anion = valences[k] * settings.anion_diffusion / sum;
      drift[k] = valences[k] * own;
      diffusion[k] = thermal * own;
      with_anion[k] = drift[k] + of_anion;
      potentials[k] = thermal * (own - of_anion);
    }
  }

  /// τ
  double conductivity(const double *c) const { return weighted(with_anion, c); }

  /// ψ in mV.
  double diffusion_potential(const double *c) const { return weighted(potentials, c); }

  PerIon<double> drift{};     ///< t_k / c_k
  PerIon<double> diffusion{}; ///< The factor of ∇c_k in i_k.

private:
  static double weighted(const PerIon<double> &weights, const double *c)
  {
    return std::inner_product(weights.begin(), weights.end(), c, 0.);
  }

  PerIon<double> with_anion{};
  PerIon<double> potentials{};
};
} // namespace emi
