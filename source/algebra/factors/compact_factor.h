#pragma once

#include "algebra/factors/panel_factorization.h"

namespace emi
{
/**
 * The panels of a PanelCholesky with L in 16-bit fixed point, and without its negligible rows.
 * A solve for one vector waits for memory, and this reads half as much.
 *
 * Rounding would give the smoothest vector, which has almost no energy, far too much. So each
 * column is rounded in a way that keeps its product with that vector.
 */
class CompactFactor
{
public:
  /// Takes the panels that a solve reaches. @p smoothest is laid out like a work vector.
  CompactFactor(const PanelFactorization &factor, std::vector<double> smoothest);

  /// The border must be zero at the start.
  void forward(float *work) const
  {
    kernels().compact_forward(view(), work);
    scale_border(work);
  }

  void backward(float *work) const
  {
    scale_border(work);
    kernels().compact_backward(view(), work);
  }

  /// The mean of the two sweeps, of which only one reads D⁻¹.
  Cost cost() const
  {
    const double floats =
        static_cast<double>(steps.size()) + static_cast<double>(inverses.size()) / 2;
    return {4 * (static_cast<double>(rows.size() + pairs.size()) + floats) +
                2 * static_cast<double>(short_rows.size()),
            2 * static_cast<double>(pairs.size()) + floats};
  }

private:
  CompactView view() const
  {
    return {n_panels,     start.data(), rows.data(),    short_rows.data(),
            pairs.data(), steps.data(), inverses.data()};
  }

  void scale_border(float *work) const
  {
    for (std::size_t k = 0; k < border_sizes.size(); ++k)
      work[std::size_t{n_panels} * panel_width + k] *= border_sizes[k];
  }

  unsigned n_panels;
  PackedArray<unsigned> start;
  PackedArray<float> steps;
  PackedArray<unsigned> rows;
  PackedArray<std::uint16_t> short_rows;
  PackedArray<std::uint32_t> pairs;
  PackedArray<float> inverses;
  PackedArray<float> border_sizes; ///< What the rows of the border were divided by.
};
} // namespace emi
