#include "algebra/factors/panel_cholesky.h"
#include "algebra/sparse_tools.h"
#include "bddc/coarse/coarse_solver.h"

#include <utility>

namespace emi::bddc
{
namespace
{
/**
 * The positions that a rank eliminates alone: those that no other holds. There are none if the
 * dense blocks that this leaves would outweigh the matrix, as with many ranks in 3D.
 */
std::vector<char> private_positions(const IndexLayout &layout, const SparseMatrix &share)
{
  std::vector<char> is_private(layout.size(), 1);
  for (const IndexLayout::Neighbour &neighbour : layout.neighbours())
    for (const unsigned position : neighbour.positions)
      is_private[position] = 0;
  const auto n_shared = static_cast<double>(std::count(is_private.begin(), is_private.end(), 0));
  MPI_Comm comm = layout.communicator();
  constexpr double most_dense_per_sparse_entry = 3;
  if (mpi::sum(comm, n_shared * n_shared) >
      most_dense_per_sparse_entry * mpi::sum(comm, static_cast<double>(share.values.size())))
    is_private.assign(layout.size(), 0);
  return is_private;
}

/// A compact factor is rounded, which costs a lattice 5% more iterations. Its smaller size makes up
/// for that only where the plain factor is too large for the caches.
FactorOptions compact_if_large(std::vector<double> constant)
{
  FactorOptions options;
  options.smoothest_vector = std::move(constant);
  options.compact_from_bytes = std::size_t{8} << 20;
  return options;
}

/**
 * Each rank factorises its own unknowns, and all repeat the factorisation of what is left.
 *
 * That gives the inverse G of the grounded matrix. A solve is to be P G P b, where P takes the mean
 * off each set of the null space. With e the sets' constants and w = G e, the two means follow from
 * eᵀb and wᵀb. These travel with the common unknowns, so a solve takes one reduction and not three.
 */
template <typename Number>
class DirectCoarseSolver final : public CoarseSolver
{
public:
  DirectCoarseSolver(const IndexLayout &layout, SparseMatrix share, const NullSpace &null_space,
                     const std::vector<char> &is_nodal)
      : comm(layout.communicator()), null_space(null_space)
  {
    const std::vector<char> is_private = private_positions(layout, share);
    for (unsigned i = 0; i < layout.size(); ++i)
      (is_private[i] != 0 ? inner : outer).push_back(i);
    const unsigned n = number_outer_unknowns(layout);

    const std::vector<double> nodal(is_nodal.begin(), is_nodal.end());
    null_space.ground(share);
    std::vector<SparseMatrix::Entry> entries;
    mpi::collectively(comm, [&] { entries = eliminate_inner_unknowns(share, nodal); });
    share = {};
    const SparseMatrix rest(n, n, mpi::all_gather(comm, std::exchange(entries, {})));
    // Owned positions come first, and their numbers ascend with the rank.
    std::vector<unsigned> owned = outer;
    owned.resize(n_owned_outer(layout));
    const FactorOptions options = compact_if_large(mpi::all_gather(comm, pick(nodal, owned)));
    mpi::collectively(comm, [&] { common = PanelCholesky<Number>(rest, {}, options); });
    for (unsigned &number : numbers)
      number = common.position(number);
    own_work.resize(own.work_size());
    common_work.resize(common.work_size() + 2 * null_space.dimension());
    find_response(layout, is_nodal);
  }

  void solve(Vector &values) const override
  {
    std::fill(sums.begin(), sums.end(), 0.);
    for_each_streak(
        [&](const std::size_t set, const unsigned first, const unsigned end)
        {
          sums[2 * set] += kernels().dot(end - first, &values[first], constant.data() + first);
          sums[2 * set + 1] += kernels().dot(end - first, &values[first], response.data() + first);
        });
    solve_grounded(values);
    for_each_streak(
        [&](const std::size_t set, const unsigned first, const unsigned end)
        {
          const double before = sums[2 * set] / sizes[2 * set];
          const double after = (sums[2 * set + 1] - before * sizes[2 * set + 1]) / sizes[2 * set];
          for (unsigned i = first; i < end; ++i)
            values[i] -= before * response[i] + after * constant[i];
        });
  }

  const char *name() const override { return "direct"; }

  Cost cost() const override
  {
    Cost total = own.cost();
    total.add(common.cost());
    return 2 * total;
  }

private:
  /// Applies G to the ranks' summands, and adds up their #sums on the way.
  void solve_grounded(Vector &values) const
  {
    const BlockKernels<Number> &kernels = block_kernels<Number>(1);
    std::fill(own_work.begin(), own_work.end(), 0);
    for (unsigned k = 0; k < inner.size(); ++k)
      own_work[own.position(k)] = static_cast<Number>(values[inner[k]]);
    own.forward(kernels, own_work.data());

    Number *border = own_work.data() + own.border();
    std::fill(common_work.begin(), common_work.end(), 0);
    for (unsigned k = 0; k < outer.size(); ++k)
      common_work[numbers[k]] = static_cast<Number>(values[outer[k]] + border[k]);
    Number *passengers = common_work.data() + common.work_size();
    std::copy(sums.begin(), sums.end(), passengers);
    mpi::reduce(comm, MPI_SUM, common_work.data(), common_work.size());
    std::copy_n(passengers, sums.size(), sums.begin());
    common.forward(kernels, common_work.data());
    common.backward(kernels, common_work.data());
    for (unsigned k = 0; k < outer.size(); ++k)
      values[outer[k]] = border[k] = common_work[numbers[k]];

    own.backward(kernels, own_work.data());
    for (unsigned k = 0; k < inner.size(); ++k)
      values[inner[k]] = own_work[own.position(k)];
  }

  void find_response(const IndexLayout &layout, const std::vector<char> &is_nodal)
  {
    constant = response = Vector(layout);
    for (unsigned i = 0; i < layout.size(); ++i)
    {
      // An eigenmode is in no set, but w has a part in it. It follows its group's mean.
      const unsigned set = is_nodal[i] != 0 ? null_space.sets()[i] : streaks.back().set;
      if (streaks.empty() || streaks.back().set != set)
        streaks.push_back({set, i, i});
      ++streaks.back().end;
      constant[i] = null_space.sets()[i] != no_index ? 1 : 0;
    }
    std::copy_n(constant.data(), layout.n_owned(), response.data());
    solve_grounded(response);
    sums.resize(2 * null_space.dimension());
    sizes.resize(sums.size(), 0.);
    for_each_streak(
        [&](const std::size_t set, const unsigned first, const unsigned end)
        {
          for (unsigned i = first; i < std::min(end, layout.n_owned()); ++i)
          {
            sizes[2 * set] += constant[i];
            sizes[2 * set + 1] += constant[i] * response[i];
          }
        });
    mpi::reduce(comm, MPI_SUM, sizes.data(), sizes.size());
  }

  template <typename Visitor>
  void for_each_streak(const Visitor &visit) const
  {
    for (const Streak &streak : streaks)
      if (streak.set != no_index)
        visit(streak.set, streak.first, streak.end);
  }

  std::size_t n_owned_outer(const IndexLayout &layout) const
  {
    return std::lower_bound(outer.begin(), outer.end(), layout.n_owned()) - outer.begin();
  }

  /// Returns their count on all ranks.
  unsigned number_outer_unknowns(const IndexLayout &layout)
  {
    const std::uint64_t n_owned = n_owned_outer(layout);
    const std::uint64_t first = mpi::offset(comm, n_owned);
    Vector names(layout);
    for (unsigned k = 0; k < n_owned; ++k)
      names[outer[k]] = static_cast<double>(first + k);
    layout.copy_from_owners(names.data());
    for (const unsigned position : outer)
      numbers.push_back(static_cast<unsigned>(names[position]));
    return mpi::sum(comm, n_owned);
  }

  /// Returns this rank's summand of the Schur complement.
  std::vector<SparseMatrix::Entry> eliminate_inner_unknowns(const SparseMatrix &share,
                                                            const std::vector<double> &nodal)
  {
    const unsigned n = share.n_rows();
    DenseMatrix fill;
    FactorOptions options = compact_if_large(pick(nodal, inner));
    options.border_gram = inner.empty() ? nullptr : &fill;
    for (const unsigned position : outer)
      options.smoothest_vector.push_back(nodal[position]);
    own = PanelCholesky<Number>(
        submatrix(share, inner),
        renumbered(share, places_in(outer, n), outer.size(), places_in(inner, n), inner.size()),
        options);

    std::vector<SparseMatrix::Entry> entries;
    submatrix(share, outer)
        .for_each(
            [&](const unsigned i, const unsigned j, const double value) {
              entries.push_back({numbers[i], numbers[j], value});
            });
    for (unsigned j = 0; j < fill.n_columns; ++j)
      for (unsigned i = 0; i < fill.n_rows; ++i)
        if (fill(i, j) != 0)
          entries.push_back({numbers[j], numbers[i], -fill(i, j)});
    return entries;
  }

  MPI_Comm comm;
  const NullSpace &null_space;
  std::vector<unsigned> inner;
  std::vector<unsigned> outer;
  std::vector<unsigned> numbers; ///< Of the outer unknowns, on all ranks.
  PanelCholesky<Number> own;
  PanelCholesky<Number> common;
  mutable AlignedVector<Number> own_work, common_work;

  /// Positions in a row that belong to one set.
  struct Streak
  {
    unsigned set;
    unsigned first;
    unsigned end;
  };
  std::vector<Streak> streaks;
  Vector constant;                  ///< e
  Vector response;                  ///< w
  std::vector<double> sizes;        ///< For each set, eᵀe and eᵀw.
  mutable std::vector<double> sums; ///< For each set, eᵀb and wᵀb.
};
} // namespace

template <typename Number>
std::unique_ptr<CoarseSolver> direct_coarse_solver(const IndexLayout &layout, SparseMatrix share,
                                                   const NullSpace &null_space,
                                                   const std::vector<char> &is_nodal)
{
  return std::make_unique<DirectCoarseSolver<Number>>(layout, std::move(share), null_space,
                                                      is_nodal);
}

template std::unique_ptr<CoarseSolver> direct_coarse_solver<float>(const IndexLayout &,
                                                                   SparseMatrix, const NullSpace &,
                                                                   const std::vector<char> &);
template std::unique_ptr<CoarseSolver> direct_coarse_solver<double>(const IndexLayout &,
                                                                    SparseMatrix, const NullSpace &,
                                                                    const std::vector<char> &);
} // namespace emi::bddc
