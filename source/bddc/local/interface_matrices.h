#pragma once

#include "algebra/distributed/vector.h"
#include "algebra/kernels/chunked_matrix.h"
#include "bddc/local/local_schur.h"

namespace emi::bddc
{
/**
 * The sums of the boundary blocks of some local matrices and of their masses, for fast products.
 *
 * A contact's term stands four times in such a sum: within each side, and between the two. Where
 * the sides have twins (see JumpBasis), it is kept once, as a matrix J on their jumps E x:
 *
 *     K = P + Eᵀ J E.
 *
 * P then has entries within subdomains alone, and of a mass nothing but J is left.
 */
class InterfaceMatrices
{
public:
  /// For each subdomain a matrix on its rows, or null.
  using Summands = std::vector<std::shared_ptr<const SparseMatrix>>;

  InterfaceMatrices(const LocalSchurs &locals, const Summands &matrices, const Summands &masses);

  /// Adds this rank's summand of (K + shift · M) x.
  void add_product(Vector &product, const Vector &x, double shift) const;

  /// The same for M x.
  void add_mass_product(Vector &product, const Vector &x) const;

  Cost cost() const;

  /// A symmetric matrix as its upper triangle, with half of the diagonal, in blocks of rows.
  using Triangle = std::vector<ChunkedMatrix>;

  struct Sum
  {
    Triangle plain;    ///< P
    Triangle on_jumps; ///< J
  };

private:
  void find_jumps(const Vector &x) const;
  void add_forces(Vector &product) const;

  PackedArray<IndexPair> pairs; ///< The two positions of each jump.
  Sum matrix;
  Sum mass;
  mutable AlignedVector<double> jumps, forces;
  mutable Vector scaled;
};

/// For each of a subdomain's unknowns, its position on the interface, or no_index.
std::vector<unsigned> interface_positions(const Interface &interface, unsigned part);
} // namespace emi::bddc
