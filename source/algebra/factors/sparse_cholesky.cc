#include "algebra/factors/sparse_cholesky.h"

#include "base/machine.h"
#include "base/signal_guard.h"

#include <emi/base/error.h>

#include <cholmod.h>

#include <algorithm>

namespace emi
{
namespace
{
/// CHOLMOD only reads through these pointers. Rows of a symmetric matrix serve as its columns.
cholmod_sparse wrap(const SparseMatrix &matrix)
{
  cholmod_sparse a{};
  a.nrow = a.ncol = matrix.n_rows();
  a.nzmax = matrix.values.size();
  a.p = const_cast<unsigned *>(matrix.row_start.data());
  a.i = const_cast<unsigned *>(matrix.columns.data());
  a.x = const_cast<double *>(matrix.values.data());
  a.stype = 1;
  a.itype = CHOLMOD_INT;
  a.xtype = CHOLMOD_REAL;
  a.dtype = CHOLMOD_DOUBLE;
  a.sorted = a.packed = 1;
  return a;
}
} // namespace

struct SparseCholesky::Cholmod
{
  Cholmod()
  {
    use_threads({});
    cholmod_start(&common);
    common.print = 0;
    common.supernodal = CHOLMOD_SUPERNODAL;
    common.quick_return_if_not_posdef = 1;
  }

  Cholmod(const Cholmod &) = delete;
  Cholmod &operator=(const Cholmod &) = delete;

  ~Cholmod()
  {
    for (cholmod_dense *&array : work)
      cholmod_free_dense(&array, &common);
    cholmod_free_factor(&factor, &common);
    cholmod_finish(&common);
  }

  void check() const
  {
    if (common.status == CHOLMOD_OUT_OF_MEMORY || common.status == CHOLMOD_TOO_LARGE)
      throw Error(Status::other, "A sparse Cholesky factor is too large for one rank. Use the "
                                 "method bddc with a split bath, or more ranks.");
    if (common.status < CHOLMOD_OK)
      throw NumericalError("CHOLMOD failed with status ", common.status, ".");
  }

  cholmod_common common{};
  cholmod_factor *factor = nullptr;
  cholmod_dense *work[3] = {};
};

SparseCholesky::SparseCholesky(const SparseMatrix &matrix) : cholmod(std::make_unique<Cholmod>())
{
  cholmod_sparse a = wrap(matrix);
  {
    const SignalGuard guard;
    // Nested dissection seldom wins on small graphs.
    cholmod->common.nmethods = matrix.n_rows() > 300 ? 2 : 1;
    cholmod->common.method[0].ordering = CHOLMOD_AMD;
    cholmod->common.method[1].ordering = CHOLMOD_METIS;
    cholmod->factor = cholmod_analyze(&a, &cholmod->common);
  }
  cholmod->check();
  cholmod_factorize(&a, cholmod->factor, &cholmod->common);
  cholmod->check();
}

SparseCholesky::~SparseCholesky() = default;

bool SparseCholesky::succeeded() const
{
  return cholmod->factor->minor == cholmod->factor->n;
}

void SparseCholesky::solve(const double *rhs, double *solution)
{
  cholmod_dense b{};
  b.nrow = b.d = cholmod->factor->n;
  b.ncol = 1;
  b.nzmax = b.nrow * b.ncol;
  b.x = const_cast<double *>(rhs);
  b.xtype = CHOLMOD_REAL;
  b.dtype = CHOLMOD_DOUBLE;
  auto &work = cholmod->work;
  cholmod_solve2(CHOLMOD_A, cholmod->factor, &b, nullptr, &work[0], nullptr, &work[1], &work[2],
                 &cholmod->common);
  cholmod->check();
  std::copy_n(static_cast<const double *>(work[0]->x), b.nzmax, solution);
}
} // namespace emi
