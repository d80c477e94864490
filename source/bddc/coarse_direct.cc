#include "base/algebra/panel_cholesky.h"
#include "base/algebra/sparse_tools.h"
#include "bddc/coarse_problem.h"

#include <numeric>

namespace emi::bddc
{
namespace
{
template <typename Number>
class DirectCoarseSolver final : public CoarseSolver
{
public:
  DirectCoarseSolver(const IndexLayout &layout, const SparseMatrix &share,
                     const NullSpace &null_space)
      : comm(layout.communicator())
  {
    const unsigned n = layout.global_size();
    std::vector<SparseMatrix::Entry> entries;
    share.for_each(
        [&](const unsigned i, const unsigned j, const double value)
        {
          entries.push_back({static_cast<unsigned>(layout.index(i)),
                             static_cast<unsigned>(layout.index(j)), value});
        });
    SparseMatrix matrix(n, n, mpi::all_gather(comm, entries));

    std::vector<GlobalIndex> all(n);
    std::iota(all.begin(), all.end(), 0);
    everything = IndexLayout(MPI_COMM_SELF, std::move(all));
    const std::vector<unsigned> own_sets(null_space.sets().begin(),
                                         null_space.sets().begin() + layout.n_owned());
    constants = NullSpace(everything, mpi::all_gather(comm, own_sets), null_space.dimension());
    constants.ground(matrix);

    mpi::collectively(comm, [&] { factor = PanelCholesky<Number>(matrix); });
    work.resize(factor.work_size());
    whole.resize(n);
  }

  void solve(Vector &values) const override
  {
    const IndexLayout &layout = values.layout();
    std::fill(whole.begin(), whole.end(), 0.);
    for (unsigned i = 0; i < layout.size(); ++i)
      whole[layout.index(i)] = values[i];
    mpi::reduce(comm, MPI_SUM, whole.data(), whole.size());

    constants.project_out(whole.data());
    for (unsigned i = 0; i < whole.size(); ++i)
      work[factor.position(i)] = static_cast<Number>(whole[i]);
    factor.forward(block_kernels<Number>(false), work.data());
    factor.backward(block_kernels<Number>(false), work.data());
    for (unsigned i = 0; i < whole.size(); ++i)
      whole[i] = work[factor.position(i)];
    constants.project_out(whole.data());

    for (unsigned i = 0; i < layout.size(); ++i)
      values[i] = whole[layout.index(i)];
  }

  const char *name() const override { return "direct"; }
  Cost cost() const override { return 2 * factor.cost(); }

private:
  MPI_Comm comm;
  IndexLayout everything;
  NullSpace constants;
  PanelCholesky<Number> factor;
  mutable std::vector<double> whole;
  mutable AlignedVector<Number> work;
};
} // namespace

template <typename Number>
std::unique_ptr<CoarseSolver> direct_coarse_solver(const IndexLayout &layout,
                                                   const SparseMatrix &share,
                                                   const NullSpace &null_space)
{
  return std::make_unique<DirectCoarseSolver<Number>>(layout, share, null_space);
}

template std::unique_ptr<CoarseSolver>
direct_coarse_solver<float>(const IndexLayout &, const SparseMatrix &, const NullSpace &);
template std::unique_ptr<CoarseSolver>
direct_coarse_solver<double>(const IndexLayout &, const SparseMatrix &, const NullSpace &);
} // namespace emi::bddc
