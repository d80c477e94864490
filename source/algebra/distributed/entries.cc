#include <emi/algebra/entries.h>

#include "algebra/kernels/kernels.h"
#include "base/assertions.h"
#include "base/mpi.h"

namespace emi::internal
{
void set_sum(const Entries &sum, const double a, const Entries &x, const double b, const Entries &y)
{
  AssertDimension(x.n_held, sum.n_held);
  AssertDimension(y.n_held, sum.n_held);
  kernels().doubles[0].add_scaled(sum.n_held, a, x.values, b, y.values, sum.values);
}

double dot(const Entries &x, const Entries &y)
{
  AssertDimension(x.n_owned, y.n_owned);
  return mpi::sum(x.communicator, kernels().dot(x.n_owned, x.values, y.values));
}

std::array<double, 2> dots(const Entries &x, const Entries &y)
{
  AssertDimension(x.n_owned, y.n_owned);
  std::array<double, 2> products{};
  kernels().project(x.n_owned, 1, &x.values, x.values, y.values, products.data());
  mpi::reduce(x.communicator, MPI_SUM, products.data(), products.size());
  return products;
}
} // namespace emi::internal
