#pragma once

#include "algebra/kernels/panel_matrix.h"

#include <emi/base/sparse_matrix.h>

namespace emi
{
/**
 * A sparse matrix laid out for products, in chunks of eight rows of about equal length. The eight
 * sums run side by side, and no branch depends on the length of a single row.
 *
 * Rows whose values are equal up to rounding, in any order, share them. A mesh of voxels has few
 * distinct rows, so a product reads little more than its columns.
 */
class ChunkedMatrix
{
public:
  enum class Product
  {
    replaces, ///< out = A in
    adds      ///< out += A in, which spares the rows that are empty
  };

  enum class Use
  {
    lasting,
    brief ///< Looking for equal rows would take longer than it saves.
  };

  ChunkedMatrix() = default;

  /// Row i of a product goes to `targets[i]`, if those are given.
  explicit ChunkedMatrix(const SparseMatrix &matrix, Product product = Product::replaces,
                         const std::vector<unsigned> &targets = {}, Use use = Use::lasting);

  /// For as many interleaved vectors as the kernels are wide.
  void vmult(const BlockKernels<double> &kernels, const double *in, double *out) const
  {
    (product == Product::adds ? kernels.add_sparse_product : kernels.sparse_product)(view(), in,
                                                                                     out);
  }

  /// out += (A + Aᵀ) in, for one vector and Product::adds. So a triangle serves a symmetric matrix.
  void add_mirrored_product(const double *in, double *out) const
  {
    kernels().add_mirrored_product(view(), in, out);
  }

  Cost cost() const
  {
    return {static_cast<double>(sizeof(double) * values.size() +
                                sizeof(unsigned) * (columns.size() + 2 * rows.size())),
            static_cast<double>(columns.size())};
  }

private:
  ChunkedView view() const
  {
    return {static_cast<unsigned>(rows.size() / chunk_height),
            start.data(),
            rows.data(),
            first_value.data(),
            columns.data(),
            values.data()};
  }

  Product product = Product::replaces;
  PackedArray<unsigned> start;
  PackedArray<unsigned> rows;
  PackedArray<unsigned> first_value;
  PackedArray<unsigned> columns;
  PackedArray<double> values;
};
} // namespace emi
