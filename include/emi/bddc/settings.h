#pragma once

/// @cond
namespace dealii
{
class ParameterHandler;
}
/// @endcond

/// The choices of the preconditioner.
namespace emi::bddc
{
/// The quantities that the preconditioner keeps continuous between subdomains.
enum class PrimalSpace
{
  vertices, ///< The ends of the contacts. A contact with no end gets its mean.
  averages, ///< The vertices, and the mean of every other group.
  tailored, ///< The averages without weak holders, and in 3D with several means on wide faces.
  adaptive  ///< The averages, and the modes of local eigenproblems above a threshold.
};

/// How the copies of an unknown are averaged.
enum class ScalingType
{
  rho,       ///< By the coefficients of the subdomains.
  stiffness, ///< By the diagonals of the local matrices.
  deluxe     ///< By the blocks of the local Schur complements.
};

/// How the coarse problem is solved.
enum class CoarseSolverType
{
  automatic, ///< Directly while that is cheaper, and with a further level beyond.
  direct,    ///< With a sparse Cholesky factor, or with ML if that fails.
  ml,        ///< With multigrid, which is slow, but needs no factor.
  bddc ///< With this preconditioner again, on aggregates of subdomains; or with ML if that fails.
};

/// The choices of the BDDC method. The manual's page on the method explains them.
struct Settings
{
  /// The dimension of space, which decides what a vertex is.
  unsigned dimension = 2;

  /// The primal quantities.
  PrimalSpace primal_space = PrimalSpace::tailored;

  /// For the adaptive space: the condition number to aim at.
  double adaptive_threshold = 2;

  /// The weights.
  ScalingType scaling = ScalingType::deluxe;

  /**
   * A holder is weak on a group if its energy there is below this share of the stiffest holder's.
   * It gets no deluxe weight, which spares dense products and a part of its factor, and in the
   * tailored space fewer constraints. With zero, and in the adaptive space, no holder is weak.
   */
  double cut_off = 0.1;

  /// The coarse solver.
  CoarseSolverType coarse_solver = CoarseSolverType::automatic;

  /// Whether the preconditioner, but not the operator, works in single precision, provided that a
  /// rehearsal finds it accurate enough.
  bool single_precision = false;

  /// For a further level: how many subdomains form one of its own, roughly. At least 4.
  unsigned aggregate_size = 32;

  /// A further level solves its own coarse problem directly if that has at most this many unknowns,
  /// and else with yet another level.
  unsigned largest_top_problem = 40000;

  /**
   * Declares the choices, but not the dimension, in the present subsection of @p handler. They have
   * the names that `Solver/BDDC` has in a parameter file, and this object's values as defaults.
   */
  void declare_parameters(dealii::ParameterHandler &handler) const;

  /// Takes the choices from the present subsection of @p handler.
  void parse_parameters(const dealii::ParameterHandler &handler);

  /// Whether the other choices give #cut_off an effect.
  bool uses_cut_off() const
  {
    return primal_space == PrimalSpace::tailored
               ? scaling != ScalingType::rho
               : primal_space != PrimalSpace::adaptive && scaling == ScalingType::deluxe;
  }
};
} // namespace emi::bddc
