#include "bddc/coarse/shared_factor.h"

#include "algebra/factors/elimination_order.h"
#include "algebra/sparse_tools.h"

#include <emi/base/error.h>

#include <utility>

namespace emi::bddc
{
namespace
{
/// A compact factor is rounded, which costs a lattice 5% more iterations. Its smaller size makes up
/// for that only where the plain factor is too large for the caches.
FactorOptions compact_if_large(std::vector<double> constant)
{
  FactorOptions options;
  options.smoothest_vector = std::move(constant);
  options.compact_from_bytes = std::size_t{8} << 20;
  return options;
}

/// The sum of the ranks' summands, whose rows and columns have those @p numbers among @p n.
SparseMatrix sum_on_all_ranks(MPI_Comm comm, SparseMatrix summand,
                              const std::vector<unsigned> &numbers, const unsigned n)
{
  std::vector<std::size_t> start(summand.n_rows());
  for (unsigned i = 0; i < summand.n_rows(); ++i)
    start[i] = summand.row_start[i + 1] - summand.row_start[i];
  for (unsigned &column : summand.columns)
    column = numbers[column];
  const std::vector<double> values = mpi::all_gather(comm, std::exchange(summand.values, {}));
  const std::vector<unsigned> columns = mpi::all_gather(comm, std::exchange(summand.columns, {}));
  start = mpi::all_gather(comm, start);
  start.push_back(0);
  std::exclusive_scan(start.begin(), start.end(), start.begin(), std::size_t{0});
  if (values.size() >= UINT_MAX)
    throw Error(Status::other, "The coarse matrix has too many entries for one rank.");

  const IndexLists summands = IndexLists::places_of(mpi::all_gather(comm, numbers), n);
  RowBuilder rows(n, values.size());
  for (unsigned row = 0; row < n; rows.close_row(), ++row)
    for (const unsigned i : summands[row])
      for (std::size_t k = start[i]; k < start[i + 1]; ++k)
        rows.add(columns[k], values[k]);
  return rows.take();
}

/// For each unknown one of @p n_parts, a power of two, or no_index if it lies in a cut.
std::vector<unsigned> dissect(const SparseMatrix &matrix, const unsigned n_parts)
{
  std::vector<unsigned> part_of = bisection(matrix);
  for (unsigned n = 2; n < n_parts; n *= 2)
  {
    const IndexLists members = IndexLists::places_of(part_of, n);
    for (unsigned part = 0; part < n; ++part)
    {
      const std::vector<unsigned> rows(members[part].begin(), members[part].end());
      const std::vector<unsigned> sides = bisection(submatrix(matrix, rows));
      for (std::size_t k = 0; k < rows.size(); ++k)
        part_of[rows[k]] = sides[k] == no_index ? no_index : part + n * sides[k];
    }
  }
  return part_of;
}
} // namespace

template <typename Number>
SharedFactor<Number>::SharedFactor(MPI_Comm comm, Summand summand, const unsigned n_common,
                                   const bool may_cut)
    : comm(comm)
{
  for (unsigned i = 0; i < summand.common.size(); ++i)
    (summand.common[i] == no_index ? inner : outer).push_back(i);
  places = pick(summand.common, outer);
  std::vector<double> smoothest(n_common, 0.);
  for (const unsigned i : outer)
    smoothest[summand.common[i]] = summand.smoothest[i];
  mpi::reduce(comm, MPI_MAX, smoothest.data(), n_common);

  SparseMatrix rest;
  mpi::collectively(
      comm, [&] { rest = eliminate_inner_unknowns(std::move(summand.matrix), summand.smoothest); });
  own_work.resize(own.work_size());
  rest = sum_on_all_ranks(comm, std::move(rest), places, n_common);

  // Parts cost a solve two more reductions. A dense matrix has none.
  constexpr std::size_t large = 1000000;
  if (may_cut && mpi::size(comm) > 1 && rest.values.size() > large &&
      rest.values.size() < std::size_t{n_common} * n_common / 16)
  {
    common_size = n_common;
    share_out(std::move(rest), smoothest);
    return;
  }
  mpi::collectively(comm, [&]
                    { repeated = PanelCholesky<Number>(rest, {}, compact_if_large(smoothest)); });
  for (unsigned &place : places)
    place = repeated.position(place);
  common_size = repeated.work_size();
}

template <typename Number>
SparseMatrix SharedFactor<Number>::eliminate_inner_unknowns(SparseMatrix matrix,
                                                            const std::vector<double> &smoothest)
{
  FactorOptions options = compact_if_large(pick(smoothest, inner));
  if (outer.empty())
  {
    own = PanelCholesky<Number>(matrix, {}, options);
    return {};
  }
  const unsigned n = matrix.n_rows();
  DenseMatrix fill;
  options.border_gram = inner.empty() ? nullptr : &fill;
  for (const unsigned position : outer)
    options.smoothest_vector.push_back(smoothest[position]);
  const SparseMatrix interior = submatrix(matrix, inner);
  const SparseMatrix coupling =
      renumbered(matrix, places_in(outer, n), outer.size(), places_in(inner, n), inner.size());
  if (!inner.empty())
    matrix = submatrix(matrix, outer);
  own = PanelCholesky<Number>(interior, coupling, options);
  if (inner.empty())
    return matrix;

  RowBuilder rows(outer.size(), fill.values.size());
  for (unsigned i = 0; i < outer.size(); rows.close_row(), ++i)
  {
    for (unsigned j = 0; j < outer.size(); ++j)
      if (fill(j, i) != 0)
        rows.add(j, -fill(j, i));
    for (unsigned k = matrix.row_start[i]; k < matrix.row_start[i + 1]; ++k)
      rows.add(matrix.columns[k], matrix.values[k]);
  }
  return rows.take();
}

template <typename Number>
void SharedFactor<Number>::share_out(SparseMatrix matrix, const std::vector<double> &smoothest)
{
  // With more parts, the cuts would take longer than a part.
  const unsigned n_parts = mpi::size(comm) < 4 ? 2 : 4;
  const unsigned rank = mpi::rank(comm);
  std::vector<unsigned> part_of;
  mpi::collectively(comm, [&]
                    { part_of = rank == 0 ? dissect(matrix, n_parts) : std::vector<unsigned>(); });
  part_of = mpi::all_gather(comm, part_of);

  std::vector<unsigned> cuts;
  for (unsigned i = 0; i < part_of.size(); ++i)
    if (part_of[i] == rank)
      part_rows.push_back(i);
    else if (part_of[i] == no_index)
      cuts.push_back(i);
  const unsigned n_inner = part_rows.size();
  Summand summand{{}, std::vector<unsigned>(n_inner, no_index), {}};
  for (unsigned k = 0; k < cuts.size(); ++k)
    summand.common.push_back(k);
  part_rows.insert(part_rows.end(), cuts.begin(), cuts.end());
  n_own_rows = rank == 0 ? part_rows.size() : n_inner;
  summand.smoothest = pick(smoothest, part_rows);

  const std::vector<unsigned> place = places_in(part_rows, matrix.n_rows());
  RowBuilder rows(part_rows.size(), matrix.values.size());
  for (unsigned i = 0; i < part_rows.size(); rows.close_row(), ++i)
    for (unsigned k = matrix.row_start[part_rows[i]]; k < matrix.row_start[part_rows[i] + 1]; ++k)
      if (const unsigned j = place[matrix.columns[k]]; j != no_index && std::min(i, j) < n_own_rows)
        rows.add(j, matrix.values[k]);
  matrix = {};
  summand.matrix = rows.take();
  parts = std::make_unique<SharedFactor>(comm, std::move(summand), cuts.size(), false);
}

template <typename Number>
void SharedFactor<Number>::solve(double *values, std::vector<double> &passengers) const
{
  const BlockKernels<Number> &kernels = block_kernels<Number>(1);
  std::fill(own_work.begin(), own_work.end(), 0);
  for (unsigned k = 0; k < inner.size(); ++k)
    own_work[own.position(k)] = static_cast<Number>(values[inner[k]]);
  own.forward(kernels, own_work.data());

  Number *border = own_work.data() + own.border();
  common_work.assign(common_size + passengers.size(), 0);
  for (unsigned k = 0; k < outer.size(); ++k)
    common_work[places[k]] = static_cast<Number>(values[outer[k]] + border[k]);
  std::copy(passengers.begin(), passengers.end(), common_work.data() + common_size);
  mpi::reduce(comm, MPI_SUM, common_work.data(), common_work.size());
  std::copy_n(common_work.data() + common_size, passengers.size(), passengers.begin());
  if (parts)
    solve_in_parts();
  else
  {
    repeated.forward(kernels, common_work.data());
    repeated.backward(kernels, common_work.data());
  }
  for (unsigned k = 0; k < outer.size(); ++k)
    values[outer[k]] = border[k] = common_work[places[k]];

  own.backward(kernels, own_work.data());
  for (unsigned k = 0; k < inner.size(); ++k)
    values[inner[k]] = own_work[own.position(k)];
}

template <typename Number>
void SharedFactor<Number>::solve_in_parts() const
{
  part_values.assign(part_rows.size(), 0.);
  for (std::size_t k = 0; k < n_own_rows; ++k)
    part_values[k] = common_work[part_rows[k]];
  std::vector<double> none;
  parts->solve(part_values.data(), none);
  std::fill(common_work.begin(), common_work.end(), 0);
  for (std::size_t k = 0; k < n_own_rows; ++k)
    common_work[part_rows[k]] = static_cast<Number>(part_values[k]);
  mpi::reduce(comm, MPI_SUM, common_work.data(), common_size);
}

template <typename Number>
Cost SharedFactor<Number>::cost() const
{
  Cost total = 2 * own.cost();
  total.add(parts ? parts->cost() : 2 * repeated.cost());
  return total;
}

template class SharedFactor<float>;
template class SharedFactor<double>;
} // namespace emi::bddc
