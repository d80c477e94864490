#include "bddc/local/constrained_solver.h"

#include "algebra/matrix_pool.h"
#include "algebra/sparse_tools.h"
#include "base/assertions.h"
#include "base/mpi.h"
#include "bddc/local/coarse_projection.h"
#include "bddc/local/pins.h"

namespace emi::bddc
{
template <typename Number>
ConstrainedSolver<Number>::ConstrainedSolver(const LocalSchur &local,
                                             const SparseMatrix &constraints,
                                             const std::vector<unsigned> &active,
                                             const bool is_unshared,
                                             const std::vector<const SparseMatrix *> &further)
    : further_coarse(further.size())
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
  const unsigned n = n_constraints = constraints.n_rows();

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

  const CoarseProjection projection(basis, further);
  DenseMatrix solutions;
  options.border_solutions = {&projection.rows(), &solutions};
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
    precise_minus_h = PanelMatrix<double>(PanelRows<double>().add_lower_half(negated));
    precise_work.resize(2 * border_size());
  }
  else
    minus_h = PanelMatrix<Number>(negated);
  coarse = DenseMatrix(n, n);
  for (unsigned j = 0; j < n; ++j)
    for (unsigned i = 0; i < n; ++i)
      coarse(i, j) = h(i, j);
  DenseMatrix first_columns(h.n_rows, n);
  std::copy_n(h.values.begin(), first_columns.values.size(), first_columns.values.begin());
  further_coarse = projection.apply(solutions, first_columns);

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
  block_kernels<double>(1).scatter_product(precise_minus_h.view(), 0, precise_work.data(), product);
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
    // The distinct masses, and the differences from the prototype's matrix, with their numbers.
    std::map<const SparseMatrix *, std::size_t> number_of;
    std::vector<const SparseMatrix *> further;
    std::deque<SparseMatrix> differences;
    for (const unsigned p : parts)
    {
      const LocalSchur &own = *exact.of_part[p];
      if (own.matrix != prototype.matrix &&
          number_of.emplace(own.matrix.get(), further.size()).second)
        further.push_back(&differences.emplace_back(
            difference_on_boundary(*own.matrix, *prototype.matrix, own.boundary)));
      if (own.mass && number_of.emplace(own.mass.get(), further.size()).second)
        further.push_back(own.mass.get());
    }
    const auto solver = std::make_shared<ConstrainedSolver<Number>>(
        prototype, *std::get<1>(kind), std::get<2>(kind), parts.size() == 1, further);

    std::vector<DenseMatrix> projected = solver->take_further_coarse_matrices();
    const DenseMatrix &own_coarse = storage.emplace_back(solver->take_coarse_matrix());
    std::map<const SparseMatrix *, const DenseMatrix *> known{{prototype.matrix.get(), &own_coarse},
                                                              {nullptr, &storage.emplace_back()}};
    const auto keep = [&](const SparseMatrix *matrix)
    { return &storage.emplace_back(std::move(projected[number_of[matrix]])); };
    for (const unsigned p : parts)
    {
      const LocalSchur &own = *exact.of_part[p];
      if (const DenseMatrix *&matrix = known[own.matrix.get()]; matrix == nullptr)
      {
        DenseMatrix *difference = keep(own.matrix.get());
        matrix = &difference->add(1, own_coarse);
      }
      if (const DenseMatrix *&mass = known[own.mass.get()]; mass == nullptr)
        mass = keep(own.mass.get());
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
