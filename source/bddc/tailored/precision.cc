#include "bddc/tailored/precision.h"

#include "algebra/spectrum.h"
#include "base/hash.h"

#include <limits>

namespace emi::bddc
{
namespace
{
/// What a few iterations of CG show of a preconditioner.
struct Rehearsal
{
  /// How far, in energy, two applications that differ only in their rounding end apart, at worst.
  double rounding_error = 0;

  /// Infinite if CG breaks down. An inexact factor gives outlying eigenvalues, which CG finds
  /// first.
  double condition_number = 0;
};

/// S times a vector in which the unknowns of a group move together, so smooth errors take part.
Vector rehearsal_residual(const SchurComplement &schur)
{
  const IndexLayout &layout = schur.interface().layout();
  Vector error(layout);
  for (const Interface::Group &group : schur.interface().groups())
    std::fill_n(&error[group.start], group.size,
                to_unit_interval(mix(0, layout.index(group.start))));
  Vector residual(layout);
  schur.vmult(residual, error);
  return residual;
}

/// The energy of the rounding in @p correction, which is M⁻¹ @p residual. The same is computed for
/// three times the residual, whose digits round differently, and the two are compared.
double rounding_energy(const SchurComplement &schur, const Preconditioner &preconditioner,
                       Vector residual, const Vector &correction)
{
  Vector difference(residual.layout());
  residual.equ(3, residual);
  preconditioner.vmult(difference, residual);
  difference.sadd(1. / 3, -1, correction);
  schur.vmult(residual, difference);
  return std::abs(difference * residual);
}

Rehearsal rehearse(const SchurComplement &schur, const Preconditioner &preconditioner)
{
  constexpr unsigned most_iterations = 8;
  constexpr double reduction = 1e-6;
  Rehearsal rehearsal;
  std::vector<double> energies;
  const auto precondition_and_measure = [&](Vector &correction, const Vector &residual)
  {
    preconditioner.vmult(correction, residual);
    const double energy = energies.emplace_back(std::abs(residual * correction));
    // Any one residual can be lucky. But once the error is gone, only noise is left to measure.
    if (energies.size() <= most_iterations && energy >= reduction * reduction * energies[0])
      rehearsal.rounding_error = std::max(
          rehearsal.rounding_error,
          std::sqrt(rounding_energy(schur, preconditioner, residual, correction) / energy));
  };
  const auto spectrum = estimate_spectrum(schur, LinearMap{precondition_and_measure},
                                          rehearsal_residual(schur), most_iterations, reduction);
  rehearsal.condition_number =
      spectrum ? spectrum->second / spectrum->first : std::numeric_limits<double>::infinity();
  return rehearsal;
}
} // namespace

std::unique_ptr<Preconditioner>
choose_precision(const SchurComplement &schur, const Settings &settings,
                 std::unique_ptr<Preconditioner> single,
                 const std::function<std::unique_ptr<Preconditioner>()> &in_double)
{
  // With deluxe weights and means, only jumps in the coefficients raise the condition number this
  // far. They take many iterations, over which any rounding delays CG.
  constexpr double condition_of_jumps = 25;
  // CG bears less rounding the larger the condition number is. At the usual one, it hardly notices
  // a rounding error of 0.005, and can break down at 0.03. The limit on their product lies between.
  constexpr double usual_condition = 3;
  constexpr double most_rounding_times_condition = 0.04;
  // Below this there is too little to gain for building a second preconditioner. Each further level
  // adds about as much again.
  const auto n_levels =
      static_cast<double>(1 + single->coarse_problem().solver().further_levels().size());
  const double harmless_condition = 8 * n_levels;
  // Above it, the condition number may be the method's own. It is if double precision does not
  // lower it by more than this factor.
  constexpr double negligible_gain = 1.05;

  const auto [rounding, condition] = rehearse(schur, *single);
  single->single_precision_condition = condition;
  const bool has_jumps = settings.scaling == ScalingType::deluxe &&
                         settings.primal_space != PrimalSpace::vertices &&
                         !(condition < condition_of_jumps);
  if (has_jumps ||
      !(rounding * std::max(condition, usual_condition) < most_rounding_times_condition))
  {
    single.reset();
    return in_double();
  }
  if (condition < harmless_condition)
    return single;
  std::unique_ptr<Preconditioner> exact = in_double();
  return std::move(condition < negligible_gain * rehearse(schur, *exact).condition_number ? single
                                                                                          : exact);
}
} // namespace emi::bddc
