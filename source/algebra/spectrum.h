#pragma once

#include "algebra/distributed/vector.h"

#include <emi/algebra/conjugate_gradients.h>

namespace emi
{
/**
 * Estimates the extreme eigenvalues of M⁻¹A by solving for @p rhs, until the error has fallen by
 * @p reduction or for @p most_iterations. Gives nothing if CG breaks down. Collective.
 */
template <typename Matrix, typename Preconditioner>
std::optional<std::pair<double, double>>
estimate_spectrum(const Matrix &matrix, const Preconditioner &preconditioner, const Vector &rhs,
                  const unsigned most_iterations, const double reduction)
{
  dealii::IterationNumberControl control(most_iterations, reduction, false, false);
  ConjugateGradients<Vector> cg(control);
  Vector solution(rhs.layout());
  try
  {
    cg.solve(matrix, solution, rhs, preconditioner);
  }
  catch (const dealii::SolverControl::NoConvergence &)
  {
    return std::nullopt;
  }
  return cg.spectrum();
}
} // namespace emi
