#pragma once

#include "base/console.h"
#include "resolution/tissue_equations.h"
#include "stepping/load.h"

namespace emi
{
/// The stimuli that act on the potentials rather than on the membrane, at the tissue's unknowns.
struct Electrodes
{
  /// Adds a ground if a clamp lacks one. Throws InputError. Collective.
  Electrodes(const TissueEquations &tissue, const Stimuli &stimuli, const Console &console);

  std::vector<Load> currents;

  /// That of a clamp is followed by that of its holding potential.
  std::vector<Load> potentials;
};
} // namespace emi
