#include "bddc/local/constrained_solver.h"

#include "algebra/matrix_pool.h"
#include "algebra/sparse_tools.h"
#include "base/assertions.h"
#include "base/mpi.h"
#include "bddc/local/jump_basis.h"
#include "bddc/local/pins.h"

namespace emi::bddc
{
namespace
{
DenseMatrix rows_of(const DenseMatrix &matrix, const std::vector<unsigned> &members)
{
  DenseMatrix rows(members.size(), matrix.n_columns);
  for (unsigned j = 0; j < matrix.n_columns; ++j)
    for (unsigned i = 0; i < members.size(); ++i)
      rows(i, j) = matrix(members[i], j);
  return rows;
}

/// Φᵀ A Φ.
DenseMatrix in_basis(const SparseMatrix &a, const DenseMatrix &phi)
{
  std::vector<unsigned> rows;
  for (unsigned i = 0; i < a.n_rows(); ++i)
    if (a.row_start[i + 1] > a.row_start[i])
      rows.push_back(i);
  if (rows.empty() || phi.n_columns == 0)
    return {phi.n_columns, phi.n_columns};
  DenseMatrix product(rows.size(), phi.n_columns);
  for (unsigned j = 0; j < phi.n_columns; ++j)
    for (unsigned k = 0; k < rows.size(); ++k)
      product(k, j) = a.row_times(rows[k], &phi.values[std::size_t{j} * phi.n_rows]);
  return rows_of(phi, rows).transposed() * product;
}
} // namespace

template <typename Number>
ConstrainedSolver<Number>::ConstrainedSolver(const LocalSchur &local,
                                             const SparseMatrix &constraints,
                                             const std::vector<unsigned> &active,
                                             const bool is_unshared, DenseMatrix *coarse_basis)
{
  if (local.n_boundary() == 0)
    return;

  JumpBasis basis(*local.matrix, local.boundary);
  AssertDimension(constraints.n_columns, basis.matrix.n_rows());
  const std::vector<unsigned> pins = find_pins(basis);
  SparseMatrix pinned = std::move(basis.matrix);
  const std::vector<double> diagonal = pinned.diagonal();
  SparseMatrix border = basis.transform_rows(constraints);
  for (const unsigned pin : pins)
  {
    diagonal_entry(pinned, pin) += diagonal[pin];
    border.columns.push_back(pin);
    border.values.push_back(1);
    border.row_start.push_back(border.columns.size());
  }
  const unsigned n = constraints.n_rows();

  const std::vector<unsigned> unknowns = pick(local.boundary, active);
  DenseMatrix gram;
  FactorOptions options{&gram, true, std::vector<char>(diagonal.size(), 0), {}};
  for (const unsigned i : unknowns)
  {
    options.is_used[i] = 1;
    if (basis.twin[i] != no_index)
      options.is_used[basis.twin[i]] = 1;
  }
  if (is_unshared)
  {
    // The constant, and the forces at the pins that give it.
    for (const unsigned twin : basis.twin)
      options.smoothest_vector.push_back(twin == no_index ? 1 : 0);
    options.smoothest_vector.resize(diagonal.size() + n, 0);
    for (const unsigned pin : pins)
      options.smoothest_vector.push_back(-diagonal[pin]);
  }

  DenseMatrix solutions;
  options.border_solutions = coarse_basis != nullptr ? &solutions : nullptr;
  factor = PanelCholesky<Number>(pinned, border, options);
  std::vector<double> sizes;
  for (unsigned i = 0; i < n; ++i)
    sizes.push_back(gram(i, i));
  for (const unsigned pin : pins)
  {
    // For a floating subdomain this entry can become zero, so it cannot give the scale of its row.
    gram(sizes.size(), sizes.size()) -= 1 / diagonal[pin];
    sizes.push_back(1 / diagonal[pin]);
  }
  const DenseMatrix h = symmetric_inverse(std::move(gram), sizes);

  const DenseMatrix negated = DenseMatrix(h.n_rows, h.n_rows).add(-1, h);
  if (is_unshared && std::is_same_v<Number, float>)
  {
    precise_minus_h = PanelMatrix<double>(negated);
    precise_work.resize(2 * border_size());
  }
  else
    minus_h = PanelMatrix<Number>(negated);
  coarse = DenseMatrix(n, n);
  for (unsigned j = 0; j < n; ++j)
    for (unsigned i = 0; i < n; ++i)
      coarse(i, j) = h(i, j);
  if (coarse_basis != nullptr && n > 0)
  {
    DenseMatrix &phi = *coarse_basis = solutions * rows_of(h, consecutive(0, n)).transposed();
    for (unsigned j = 0; j < n; ++j)
      for (unsigned i = 0; i < phi.n_rows; ++i)
        phi(i, j) += basis.twin[i] != no_index ? phi(basis.twin[i], j) : 0;
  }

  for (const unsigned i : unknowns)
  {
    positions.push_back(factor.position(i));
    if (basis.twin[i] != no_index)
      twins.push_back({factor.position(i), factor.position(basis.twin[i])});
  }
}

template <typename Number>
void ConstrainedSolver<Number>::apply_minus_h(const BlockKernels<Number> &kernels, const Number *in,
                                              Number *out) const
{
  if (precise_work.empty())
    return kernels.gather_product(minus_h.view(), in, out);
  AssertDimension(kernels.width, 1);
  double *product = precise_work.data() + border_size();
  convert(border_size(), in, precise_work.data());
  block_kernels<double>(1).gather_product(precise_minus_h.view(), precise_work.data(), product);
  convert(border_size(), product, out);
}

template <typename Number>
void ConstrainedSolver<Number>::forward(const BlockKernels<Number> &kernels, Number *work,
                                        Number *primal) const
{
  kernels.add_to_second(twins.size(), twins.data(), 1, work);
  factor.forward(kernels, work);
  apply_minus_h(kernels, work + factor.border() * kernels.width, primal);
}

template <typename Number>
void ConstrainedSolver<Number>::backward(const BlockKernels<Number> &kernels, Number *work,
                                         Number *primal) const
{
  Number *border = work + factor.border() * kernels.width;

  for (unsigned i = 0, n = border_size() * kernels.width; i < n; ++i)
    primal[i] += border[i];
  apply_minus_h(kernels, primal, border);
  factor.backward(kernels, work);
  kernels.add_to_first(twins.size(), twins.data(), 1, work);
}

template <typename Number>
DenseMatrix ConstrainedSolver<Number>::block(const std::vector<unsigned> &members) const
{
  const BlockKernels<Number> &kernels = block_kernels<Number>(all_lanes);
  const std::size_t w = kernels.width;
  const unsigned n = members.size();
  DenseMatrix result(n, n);
  AlignedVector<Number> work;
  AlignedVector<Number> primal(border_size() * w);
  for (unsigned first = 0; first < n; first += w)
  {
    const unsigned n_lanes = std::min<unsigned>(w, n - first);
    work.assign(work_size() * w, 0);
    for (unsigned l = 0; l < n_lanes; ++l)
      work[positions[members[first + l]] * w + l] = 1;
    forward(kernels, work.data(), primal.data());
    std::fill(primal.begin(), primal.end(), 0);
    backward(kernels, work.data(), primal.data());
    for (unsigned l = 0; l < n_lanes; ++l)
      for (unsigned i = 0; i < n; ++i)
        result(i, first + l) = work[positions[members[i]] * w + l];
  }
  return result;
}

template <typename Number>
ConstrainedSolvers<Number>::ConstrainedSolvers(const LocalSchurs &exact,
                                               const LocalSchurs &prototypes,
                                               const PrimalConstraints &constraints,
                                               const std::vector<std::vector<unsigned>> &active)
    : of_part(exact.of_part.size()), coarse_matrices(of_part.size()), coarse_masses(of_part.size())
{
  using Kind =
      std::tuple<const LocalSchur *, std::shared_ptr<const SparseMatrix>, std::vector<unsigned>>;
  MatrixPool<SparseMatrix> pool;
  std::map<Kind, std::vector<unsigned>> sharers;
  std::vector<typename decltype(sharers)::iterator> kinds;
  for (unsigned p = 0; p < of_part.size(); ++p)
  {
    const LocalSchur *prototype = prototypes.of_part[p];
    const auto [kind, is_new] =
        sharers.try_emplace({prototype, pool.share(constraints.rows(p)),
                             active.empty() ? consecutive(0, prototype->n_boundary()) : active[p]});
    kind->second.push_back(p);
    if (is_new)
      kinds.push_back(kind);
  }

  const auto add_kind = [&](const Kind &kind, const std::vector<unsigned> &parts)
  {
    const LocalSchur &prototype = *std::get<0>(kind);
    const bool needs_basis = prototype.mass || std::any_of(parts.begin(), parts.end(),
                                                           [&](const unsigned p) {
                                                             return exact.of_part[p] != &prototype;
                                                           });
    DenseMatrix phi;
    const auto solver = std::make_shared<ConstrainedSolver<Number>>(
        prototype, *std::get<1>(kind), std::get<2>(kind), parts.size() == 1,
        needs_basis ? &phi : nullptr);

    std::map<const SparseMatrix *, const DenseMatrix *> known{
        {prototype.matrix.get(), &solver->coarse_matrix()}, {nullptr, &storage.emplace_back()}};
    for (const unsigned p : parts)
    {
      const LocalSchur &own = *exact.of_part[p];
      if (const DenseMatrix *&matrix = known[own.matrix.get()]; matrix == nullptr)
        matrix =
            &storage
                 .emplace_back(in_basis(
                     difference_on_boundary(*own.matrix, *prototype.matrix, own.boundary), phi))
                 .add(1, solver->coarse_matrix());
      if (const DenseMatrix *&mass = known[own.mass.get()]; mass == nullptr)
        mass = &storage.emplace_back(in_basis(*own.mass, phi));
      of_part[p] = solver;
      coarse_matrices[p] = known[own.matrix.get()];
      coarse_masses[p] = known[own.mass.get()];
    }
  };
  mpi::collectively(exact.interface.communicator(),
                    [&]
                    {
                      for (const auto &kind : kinds)
                        add_kind(kind->first, kind->second);
                    });
}

template class ConstrainedSolver<float>;
template class ConstrainedSolver<double>;
template struct ConstrainedSolvers<float>;
template struct ConstrainedSolvers<double>;
} // namespace emi::bddc
