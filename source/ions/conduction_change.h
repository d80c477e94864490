#pragma once

#include "ions/transport.h"

namespace emi
{
/**
 * What the concentrations change in the equation of the potential: the medium's A u becomes
 * A u + A[τ − 1] u + A ψ. See Electrolyte.
 *
 * The solver keeps its factors. Where τ − 1 is notable, its term is a deficit of the matrix.
 * Elsewhere it is a source, with the potential of the ions' last step. So it is, too, beside
 * unknowns that the solver has eliminated.
 */
class ConductionChange
{
public:
  /// @p notable is that size of τ − 1.
  ConductionChange(const Medium &medium, double notable);

  /// Returns the largest size of τ − 1 that is left to the source. Collective.
  double follow(const Vector &state, const Electrolyte &ions);

  /// This rank's summand of the source, on the whole layout, for a K with the step @p shortest.
  void find_source(Vector &summand, double shortest) const
  {
    medium.give(products, 0, summand, shortest);
  }

  // As those of a StepTerm.
  bool has_deficit() const { return has_branches; }
  void add_deficit(Vector &summand, const Vector &x, double shortest) const;

private:
  /// A conductance that two of the solver's unknowns have gained between them.
  struct Branch
  {
    unsigned from;
    unsigned to;
    double gain;
  };

  void find_branches();

  const Medium &medium;
  double notable;
  std::vector<char> is_beside_eliminated;
  std::vector<double> in_matrix; ///< For each node, τ − 1 if it is notable, and else zero.
  std::vector<Branch> branches;
  bool has_branches = false; ///< On any rank.
  Vector factors, products;
};
} // namespace emi
