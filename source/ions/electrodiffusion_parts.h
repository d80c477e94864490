#pragma once

#include "ions/conduction_change.h"
#include "ions/electrodiffusion.h"
#include "ions/ion_record.h"
#include "ions/perfusion.h"

namespace emi
{
/// Of a tick. A switch at the end of a step belongs to the next.
constexpr double just_after = 1e-6;

struct Electrodiffusion::Parts
{
  Parts(const Electrodiffusion &owner, const IndexLayout &layout, const ContactTerms &contacts);

  Medium medium;
  Vector state;
  PerIon<double> first_means; ///< Of the entries, by which a checkpoint notices that they differ.
  PerIon<double> plain;       ///< The concentrations that have the user's conductivities.
  Electrolyte electrolyte;
  Perfusion perfusion;
  Transport transport;
  IonExchange exchange;
  ConductionChange conduction;
  IonRecord record;
  Vector potential_sum; ///< ∫ u dt over the pending steps, on the solver's layout.
  Vector mean_potential;
  Vector whole;   ///< Scratch.
  Vector earlier; ///< The state before the last step of the ions.
  Vector preview;
  Vector shown;
};
} // namespace emi
