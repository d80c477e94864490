#include "base/indices.h"
#include "bddc/coarse/coarse_solver.h"
#include "bddc/coarse/shared_factor.h"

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

/// Numbers the positions that are not private, over all ranks, and counts them in @p n.
std::vector<unsigned> number_common_positions(const IndexLayout &layout,
                                              const std::vector<char> &is_private, unsigned &n)
{
  const std::uint64_t n_owned =
      std::count(is_private.begin(), is_private.begin() + layout.n_owned(), 0);
  std::uint64_t next = mpi::offset(layout.communicator(), n_owned);
  n = mpi::sum(layout.communicator(), n_owned);
  Vector names(layout);
  for (unsigned i = 0; i < layout.n_owned(); ++i)
    names[i] = is_private[i] != 0 ? no_index : static_cast<double>(next++);
  layout.copy_from_owners(names.data());
  return {names.data(), names.data() + names.size()};
}

/**
 * A SharedFactor gives the inverse G of the grounded matrix. A solve is to be P G P b, where P
 * takes the mean off each set of the null space. With e the sets' constants and w = G e, the two
 * means follow from eᵀb and wᵀb. These travel with the common unknowns, which spares a solve two
 * reductions.
 */
template <typename Number>
class DirectCoarseSolver final : public CoarseSolver
{
public:
  DirectCoarseSolver(const IndexLayout &layout, SparseMatrix share, const NullSpace &null_space,
                     const std::vector<char> &is_nodal)
      : comm(layout.communicator()), null_space(null_space)
  {
    unsigned n_common = 0;
    std::vector<unsigned> common =
        number_common_positions(layout, private_positions(layout, share), n_common);
    null_space.ground(share);
    factor.emplace(comm,
                   typename SharedFactor<Number>::Summand{
                       std::move(share), std::move(common), {is_nodal.begin(), is_nodal.end()}},
                   n_common);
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
    factor->solve(values.data(), sums);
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

  Cost cost() const override { return factor->cost(); }

private:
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
    factor->solve(response.data(), sums);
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

  MPI_Comm comm;
  const NullSpace &null_space;
  std::optional<SharedFactor<Number>> factor;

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
