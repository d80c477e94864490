#pragma once

#include "equations/compiler/patch_program.h"

namespace emi
{
/**
 * Tells on which side of each of its switches a model is.
 *
 * A sub-step evaluates the equations at its start and its middle, so its error estimate cannot see
 * a switch after that. A gate would then turn late by up to half a sub-step, whatever the
 * tolerance. Under fast pacing, that delay decides the next beat's length, and keeps up an
 * alternans that the model does not have.
 */
class Branches
{
public:
  /// @p start is a typical node at rest.
  Branches(OdeSystem &system, const OdeSystem::Values &start);

  /// See IonicModel::mark_branches().
  bool mark(const MembranePatch &patch, double *marks);

private:
  std::optional<PatchProgram> program;
};
} // namespace emi
