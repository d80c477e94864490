#pragma once

#include "bddc/local/schur_terms.h"

namespace emi::bddc
{
/**
 * S = Σ R_iᵀ S_i R_i, the operator of the interface system.
 *
 * Subdomains with one prototype form bundles, and the rest is assembled; see SchurTerms. A product
 * ends with one exchange between neighbouring ranks.
 *
 * "Whole" vectors are on the system's layout, the others on the interface's. All have equal copies,
 * and the members that take them are collective. The interface must outlive this object.
 */
class SchurComplement
{
public:
  /// @p prototypes has for each subdomain its own number, or that of an earlier one with the same
  /// interior, whose factor it then shares.
  SchurComplement(const Interface &interface, const std::vector<unsigned> &prototypes);

  const Interface &interface() const { return exact_locals.interface; }

  const LocalSchurs &locals() const { return exact_locals; }

  /// For each subdomain, that of its prototype.
  const LocalSchurs &prototypes() const { return prototype_locals; }

  /// (S + shift · M) x. The mass lies on the interface, so the elimination does not depend on it.
  void vmult(Vector &product, const Vector &x, double shift = 0) const;

  /// M x.
  void mass_vmult(Vector &product, const Vector &x) const;

  /// The right-hand side of the interface system.
  void condense(Vector &rhs, const Vector &whole_rhs) const;

  /// Adds the interior values to an interface solution. A null right-hand side is zero inside.
  void extend(Vector &whole_solution, const Vector &solution,
              const Vector *whole_rhs = nullptr) const;

  Cost cost() const;

private:
  std::vector<std::unique_ptr<const LocalSchur>> distinct;
  LocalSchurs exact_locals;
  LocalSchurs prototype_locals;
  std::vector<std::unique_ptr<SchurTerms>> terms;
};
} // namespace emi::bddc
