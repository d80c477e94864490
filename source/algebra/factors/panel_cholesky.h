#pragma once

#include "algebra/factors/compact_factor.h"

#include <optional>

namespace emi
{
/// What a PanelCholesky does beside the plain factorisation.
struct FactorOptions
{
  /// Receives C K⁻¹ Cᵀ.
  DenseMatrix *border_gram = nullptr;

  /// Stiffens the directions with almost no energy, which is enough for a preconditioner.
  bool reinforce_weak_pivots = false;

  /// If given, r is zero and the solution not wanted where it is false. Columns that serve only
  /// such unknowns are dropped.
  std::vector<char> is_used;

  /// If given, for the rows of K and then of C, a factor of floats becomes a CompactFactor with
  /// this vector. It then takes only one vector at a time.
  std::vector<double> smoothest_vector;

  /// A smaller factor stays as it is.
  std::size_t compact_from_bytes = 0;

  /// Some rows, and what receives those of K⁻¹ Cᵀ.
  std::pair<const std::vector<unsigned> *, DenseMatrix *> border_solutions{};
};

/**
 * A Cholesky factor of K, laid out for fast solves, and bordered by the rows of a matrix C.
 *
 * A work vector holds the unknowns at position(), and from border() on one value for each row of
 * C. forward() takes [r; 0] and leaves −C K⁻¹ r in the border. With t put into the border,
 * backward() then gives K⁻¹(r − Cᵀ t). Constraints thus cost no product with a dense basis.
 *
 * A PanelFactorization computes the factor in double precision; it is stored as @p Number.
 */
template <typename Number>
class PanelCholesky
{
public:
  PanelCholesky() = default;

  /// Throws NumericalError if K is not positive definite.
  explicit PanelCholesky(const SparseMatrix &k, const SparseMatrix &c = {},
                         const FactorOptions &options = {});

  unsigned position(const unsigned unknown) const { return positions[unknown]; }
  unsigned border() const { return n_kept; }

  /// The length of a work vector. Entries that hold nothing must be finite.
  unsigned work_size() const { return border() + round_up(n_border_rows, panel_width); }

  void forward(const BlockKernels<Number> &kernels, Number *work) const
  {
    if constexpr (can_be_compact)
      if (compact)
        return compact->forward(work);
    kernels.scatter_product(panels.view(), panel_width, work, work);
  }

  void backward(const BlockKernels<Number> &kernels, Number *work) const
  {
    if constexpr (can_be_compact)
      if (compact)
        return compact->backward(work);
    kernels.gather_product(panels.view(), work, work);
  }

  /// Of one sweep.
  Cost cost() const { return compact ? compact->cost() : panels.cost(); }

private:
  static constexpr bool can_be_compact = std::is_same_v<Number, float>;

  std::vector<unsigned> positions;
  unsigned n_kept = 0; ///< With the gap that fills the last panel.
  unsigned n_border_rows = 0;

  /// A block LDLᵀ factorisation: each panel holds D⁻¹ in its first rows, and then −L.
  PanelMatrix<Number> panels;
  std::optional<CompactFactor> compact; ///< Takes their place.
};
} // namespace emi
