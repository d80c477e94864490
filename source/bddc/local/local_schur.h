#pragma once

#include "algebra/factors/panel_cholesky.h"
#include "bddc/interface/interface.h"

namespace emi::bddc
{
/**
 * S_i = K_ΓΓ − K_ΓI K_II⁻¹ K_IΓ, the Schur complement of one local matrix, where Γ is the
 * subdomain's boundary and I its interior.
 *
 * S_i is never formed. This class has the factor of K_II, and gives what the set-up needs of S_i.
 * Subdomains with equal matrices share one object. The products are those of SchurTerms.
 */
class LocalSchur
{
public:
  /**
   * Takes the factor from @p prototype, if that is given. Throws InputError if the part's mass
   * reaches its interior.
   */
  LocalSchur(const UnassembledSystem::Part &part, const std::vector<unsigned> &interface_unknowns,
             const LocalSchur *prototype);

  unsigned n_boundary() const { return boundary.size(); }

  /// For each unknown, its place in a work vector of #factor, or no_index.
  std::vector<unsigned> interior_places() const;

  /// Solves with K_II in a work vector of #factor.
  void solve_interior(const BlockKernels<double> &kernels, double *work) const
  {
    factor.forward(kernels, work);
    factor.backward(kernels, work);
  }

  /// S_i,GG for the places @p members of the boundary.
  DenseMatrix block(const std::vector<unsigned> &members) const;

  /// 1ᵀ S_i,GG 1 for each facet G.
  std::vector<double> energies_of_constants(const std::vector<Interface::Facet> &facets) const;

  std::shared_ptr<const SparseMatrix> matrix;
  std::shared_ptr<const SparseMatrix> mass; ///< M_i, or null.
  std::vector<unsigned> boundary;           ///< Rows of the matrix, ascending.
  std::vector<unsigned> interior;           ///< The other rows.
  PanelCholesky<double> factor;             ///< Of K_II.
};

/// A LocalSchur for each subdomain of an interface. Those that share one have the same address.
struct LocalSchurs
{
  const Interface &interface;
  std::vector<const LocalSchur *> of_part;
};

/// A subdomain's matrix or mass less its prototype's. Differences elsewhere than on @p boundary are
/// rounding.
SparseMatrix difference_on_boundary(const SparseMatrix &own, const SparseMatrix &prototype,
                                    const std::vector<unsigned> &boundary);
} // namespace emi::bddc
