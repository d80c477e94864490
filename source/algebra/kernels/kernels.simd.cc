#include "algebra/kernels/kernels.h"

#include "algebra/kernels/simd/blocks.h"
#include "algebra/kernels/simd/compact_sweeps.h"
#include "algebra/kernels/simd/factorizing.h"
#include "algebra/kernels/simd/moves.h"
#include "algebra/kernels/simd/products.h"
#include "algebra/kernels/simd/vectors.h"

namespace emi
{
namespace
{
template <typename Number, unsigned w>
constexpr BlockKernels<Number> block_table()
{
  BlockKernels<Number> table{w,
                             scatter_single<Number>,
                             gather_single<Number>,
                             add_pairs<Number, w, true>,
                             add_pairs<Number, w, false>,
                             read_single<Number>,
                             add_single<Number>,
                             add_scaled<Number>,
                             nullptr,
                             nullptr};
  if constexpr (w > 1)
  {
    table.scatter_product = scatter_lanes<Number, w>;
    table.gather_product = gather_lanes<Number, w>;
    table.read_streaks = read_lanes<Number, w>;
    table.add_streaks = add_lanes<Number, w>;
  }
  if constexpr (sizeof(Number) == sizeof(double))
  {
    table.sparse_product = sparse_product<w, false>;
    table.add_sparse_product = sparse_product<w, true>;
  }
  return table;
}

template <typename Number, unsigned divisor>
constexpr BlockKernels<Number> part_table()
{
  return block_table<Number, (n_lanes<Number> > divisor ? n_lanes<Number> / divisor : 1)>();
}
} // namespace

template <>
const Kernels &Kernels::get<this_set>()
{
  static constexpr Kernels table{{block_table<float, 1>(), part_table<float, 4>(),
                                  part_table<float, 2>(), part_table<float, 1>()},
                                 {block_table<double, 1>(), part_table<double, 4>(),
                                  part_table<double, 2>(), part_table<double, 1>()},
                                 emi::update_panel,
                                 emi::times_block,
                                 emi::compact_forward,
                                 emi::compact_backward,
                                 emi::dot,
                                 convert_all<double, float>,
                                 convert_all<float, double>,
                                 emi::project,
                                 emi::combine,
                                 emi::add_block_products,
                                 emi::add_mirrored_product};
  return table;
}
} // namespace emi
