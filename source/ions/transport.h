#pragma once

#include "ions/electrolyte.h"
#include "ions/perfusion.h"

#include <emi/algebra/conjugate_gradients.h>

namespace emi
{
/**
 * One step of the ions: implicit in their diffusion, and explicit in their drift.
 *
 * The ionic models say what charge each ion has brought to a node. The potential says what total
 * has flowed on from there. The difference has come from the membrane's capacitance, from currents
 * that belong to no ion, or from an electrode. It is shared out by the t_k, which leaves an even
 * solution as it is. So neither those currents nor the solver's errors need be known.
 */
class Transport
{
public:
  /// What has entered the medium, in amol or, in 2D, in amol/µm.
  struct Gains
  {
    PerIon<double> by_own_currents{};
    PerIon<double> by_shared_currents{};
  };

  /// The nodes of the @p perfusion keep their concentrations. Both must outlive this object.
  Transport(const Medium &medium, const Perfusion &perfusion);

  /**
   * Advances @p state by @p length ms, in which the ions have brought these @p charges in nC or, in
   * 2D, in nC/cm. Collective.
   */
  Gains advance(Vector &state, const Vector &charges, double length, const Electrolyte &ions);

  /// The charge of 1 mM of a univalent ion in 1 µm^dim, in that unit.
  const double faraday;

private:
  /// Sets #rhs to the charge that each node would gain if the concentrations stayed as they are.
  Gains find_gains(const Vector &state, const Vector &charges, double length,
                   const Electrolyte &ions);

  /// Sets #change from #rhs. @p sizes are those of the concentrations.
  void diffuse(double length, const Electrolyte &ions, const PerIon<double> &sizes);

  void clear_held(Vector &x) const;

  const Medium &medium;
  const Perfusion &perfusion;
  dealii::SolverControl control{10000, 0, false, false};
  ConjugateGradients<Vector> cg{control, {false, true, true}};
  Vector rhs, change, product, inverse_diagonal;
};
} // namespace emi
