#pragma once

#include "algebra/distributed/vector.h"
#include "bddc/local/local_schur.h"

namespace emi::bddc
{
/**
 * Some of the terms R_iᵀ S_i R_i of a SchurComplement, laid out for fast products. The members add
 * this rank's summand to their result, and send no message.
 */
class SchurTerms
{
public:
  virtual ~SchurTerms() = default;

  /// (S_i + shift · M_i) x.
  virtual void add_product(Vector &product, const Vector &x, double shift) const = 0;

  /// M_i x.
  virtual void add_mass_product(Vector &product, const Vector &x) const = 0;

  /// K_ΓI K_II⁻¹ f_I, for an @p f on all unknowns.
  virtual void add_eliminated(Vector &sum, const Vector &f) const = 0;

  /// Sets the interior of @p whole to K_II⁻¹(f_I − K_IΓ x). A null @p f is zero.
  virtual void extend(Vector &whole, const Vector &x, const Vector *f) const = 0;

  virtual Cost cost() const = 0;
};

/**
 * The terms of the subdomains that have an entry in @p prototypes, as if they had that prototype's
 * matrices. Those with one prototype are worked on together, in the lanes of vector registers.
 */
std::unique_ptr<SchurTerms> schur_bundles(const LocalSchurs &prototypes);

/// What schur_bundles() leaves: the terms of the loners, and the others' differences from their
/// prototypes.
std::unique_ptr<SchurTerms> schur_remainder(const LocalSchurs &exact,
                                            const LocalSchurs &prototypes);
} // namespace emi::bddc
