#pragma once

#include "base/console.h"
#include "stepping/clamps.h"
#include "stepping/gating.h"

namespace emi
{
/// The matrix K and the further terms of a step. It checks the stimuli, which needs no solver.
struct LinearSystem
{
  /// It adds the terms of the stimuli and the junctions to those that are @p given.
  LinearSystem(const TissueEquations &tissue, const Stimuli &stimuli, JunctionModel &junctions,
               const TimeSettings &time, const Console &console, StepTerms given = {});

  std::shared_ptr<const UnassembledSystem> matrix;
  StepTerms terms;

  /// Flags the unknowns of #matrix that a solver must keep beside those on contacts. May be empty.
  std::vector<char> retained;

  // Those of the terms that have something to show, or null.
  const Clamps *clamps = nullptr;
  Gating *gating = nullptr;
};
} // namespace emi
