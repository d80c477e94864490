#pragma once

#include "ions/transport.h"

namespace emi
{
/**
 * What the concentrations change in the equation of the potential: the medium's A u becomes
 * A u + A[τ − 1] u + A ψ. See Electrolyte.
 *
 * The solver keeps its factors. Where τ − 1 is notable, its term is a deficit of the matrix.
 * Elsewhere it is a source, with the potential of the ions' last step.
 */
class ConductionChange
{
public:
  /// @p notable is that size of τ − 1.
  ConductionChange(const Medium &medium, double notable);

  /// Collective.
  void follow(const Vector &state, const Electrolyte &ions);

  // As those of a StepTerm, for a K that is built with the step @p shortest.
  void add_sources(Vector &summand, double shortest) const;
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
  std::vector<double> in_matrix; ///< For each node, τ − 1 if it is notable, and else zero.
  std::vector<Branch> branches;
  bool has_branches = false; ///< On any rank.
  std::vector<double> sources;
  Vector factors, products;
};
} // namespace emi
