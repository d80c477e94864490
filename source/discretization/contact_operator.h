#pragma once

#include "base/algebra/sliced_matrix.h"
#include "base/algebra/vector.h"
#include "discretization/coupling.h"

namespace emi
{
/**
 * What a time step needs of the contacts, on the vectors of a solver: the membrane voltage, and
 * the right-hand side B u − τ L I.
 */
class ContactOperator
{
public:
  /// B = c C + g G for the factors in @p b. The layout must hold all unknowns on contacts.
  ContactOperator(const Tissue &tissue, const IndexLayout &layout, const MatrixFactors &b);

  /// v at the membrane nodes.
  void voltage(const Vector &u, double *v) const;

  /**
   * This rank's summand of B u − @p load_factor L I. @p current has I at the membrane nodes, and
   * one zero after them.
   */
  void right_hand_side(const Vector &u, const double *current, double load_factor,
                       Vector &rhs) const;

private:
  /// Contacts with one matrix, for one summand of B or of L.
  struct Team
  {
    const SlicedMatrix *matrix;
    const BlockKernels<double> *kernels;
    std::vector<double> jump_factors; ///< For each member.
    std::vector<double> current_factors;
    std::vector<std::array<unsigned, 3>>
        slots; ///< Plus, minus and node; those of all members in turn.
  };

  std::map<const SparseMatrix *, SlicedMatrix> sliced;
  std::vector<Team> teams;
  const MembraneNodes &nodes;
  std::vector<unsigned> node_positions;
  std::vector<unsigned> term_positions;
  mutable AlignedVector<double> in, out;
};
} // namespace emi
