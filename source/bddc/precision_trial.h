#pragma once

#include "bddc/preconditioner.h"

namespace emi::bddc
{
/// What a few iterations of CG show of a preconditioner.
struct Trial
{
  /// How far, in energy, two applications that differ only in their rounding end apart, at worst.
  double rounding_error = 0;

  /// Infinite if CG breaks down. An inexact factor gives outlying eigenvalues, which CG finds
  /// first.
  double condition_number = 0;
};

/// Collective.
Trial run_trial(const SchurComplement &schur, const Preconditioner &preconditioner);
} // namespace emi::bddc
