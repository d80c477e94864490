#pragma once

#include "base/algebra/panel_matrix.h"

namespace emi
{
/**
 * A Cholesky factor of K, laid out for fast solves, and bordered by the rows of a matrix C.
 *
 * A work vector holds the unknowns at position(), and from border() on one value for each row of
 * C. forward() takes [r; 0] and leaves −C K⁻¹ r in the border. With t put into the border,
 * backward() then gives K⁻¹(r − Cᵀ t). Constraints thus cost no product with a dense basis.
 *
 * CHOLMOD computes the factor in double precision; it is stored as @p Number.
 */
template <typename Number>
class PanelCholesky
{
public:
  /// What to do if K is singular to working precision.
  enum class WeakPivots
  {
    refuse,   ///< Throw NumericalError if K is not positive definite.
    reinforce ///< Stiffen the directions with almost no energy: enough for a preconditioner.
  };

  PanelCholesky() = default;

  /**
   * If @p border_gram is given, it receives C K⁻¹ Cᵀ. If @p is_used is, r is zero and the solution
   * not wanted where it is false. Columns that serve only such unknowns are dropped.
   */
  explicit PanelCholesky(const SparseMatrix &k, const SparseMatrix &c = {},
                         DenseMatrix *border_gram = nullptr, WeakPivots weak = WeakPivots::refuse,
                         const std::vector<char> &is_used = {});

  unsigned position(const unsigned unknown) const { return positions[unknown]; }
  unsigned border() const { return round_up(n_kept, panel_width); }

  /// The length of a work vector. Entries that hold nothing must be finite.
  unsigned work_size() const { return border() + round_up(n_border_rows, panel_width); }

  void forward(const BlockKernels<Number> &kernels, Number *work) const
  {
    kernels.scatter_product(panels.view(), panel_width, work, work);
  }

  void backward(const BlockKernels<Number> &kernels, Number *work) const
  {
    kernels.gather_product(panels.view(), work, work);
  }

  /// Of one sweep.
  Cost cost() const { return panels.cost(); }

private:
  std::vector<unsigned> positions;
  unsigned n_kept = 0;
  unsigned n_border_rows = 0;

  /// A block LDLᵀ factorisation: each panel holds D⁻¹ in its first rows, and then −L.
  PanelMatrix<Number> panels;
};
} // namespace emi
