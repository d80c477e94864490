#pragma once

#include "algebra/kernels/chunked_matrix.h"
#include "discretization/contact_terms.h"
#include "discretization/coupling.h"

namespace emi
{
/// Positions in the layout; the vectors' spare entry where there is no unknown.
std::vector<unsigned> positions_or_spare(const IndexLayout &layout,
                                         const std::vector<GlobalIndex> &indices);

/// The ContactTerms of a tissue with all of its unknowns.
class ContactOperator final : public ContactTerms
{
public:
  /// B = c C + g G for the factors in @p b. The layout must hold all unknowns on contacts.
  ContactOperator(const Tissue &tissue, const IndexLayout &layout, const MatrixFactors &b);

  void voltage(const Vector &u, double *v) const override;
  void right_hand_side(const Vector &u, double scale, const double *current, double load_factor,
                       Vector &rhs) const override;

private:
  struct Summand;

  /// A row of a contact's matrix.
  struct Slot
  {
    unsigned plus;
    unsigned minus;
    unsigned node;
    unsigned summand;
  };

  /// Summands of B or of L: with one matrix in the lanes, or with their own as one block matrix.
  struct Bundle
  {
    ChunkedMatrix matrix;
    const BlockKernels<double> *kernels;
    std::size_t n_lanes;
    PackedArray<Slot> slots; ///< Those of all lanes in turn.
  };

  static std::vector<Summand> summands_of(const Tissue &tissue, const MatrixFactors &b);
  std::vector<Slot> slots_of(const Summand &summand, unsigned number,
                             const IndexLayout &layout) const;
  void form_bundles(const std::vector<Summand> &summands, const IndexLayout &layout);

  std::vector<std::pair<double, double>> factors; ///< Of each summand's jump and current.
  std::vector<Bundle> bundles;
  const MembraneNodes &nodes;
  std::vector<unsigned> node_positions;
  std::vector<unsigned> term_positions;
  mutable AlignedVector<double> in, out;
};
} // namespace emi
