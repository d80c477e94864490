#include "stepping/windows/tick_solver.h"

namespace emi
{
namespace
{
/// Common steps are faster than ticks with more.
constexpr unsigned most_iterations = 300;

/// Inverts a small positive definite matrix in place, by Gauss and Jordan. For a few rows, LAPACK's
/// calls take several times as long. A cell that is joined to nothing is singular, and gets zeros
/// for its last unknown.
void invert_in_place(const unsigned n, const std::size_t stride, double *a)
{
  double scale = 0;
  for (unsigned k = 0; k < n; ++k)
    scale = std::max(scale, a[k * stride + k]);
  for (unsigned k = 0; k < n; ++k)
  {
    double *pivot = a + k * stride;
    const double inverse = pivot[k] > 1e-14 * scale ? 1 / pivot[k] : 0;
    pivot[k] = 1;
    for (unsigned i = 0; i < n; ++i)
      pivot[i] *= inverse;
    for (unsigned j = 0; j < n; ++j)
      if (double *column = a + j * stride; j != k)
      {
        const double factor = std::exchange(column[k], 0.);
        for (unsigned i = 0; i < n; ++i)
          column[i] -= factor * pivot[i];
      }
  }
}
} // namespace

TickSolver::TickSolver(const IndexLayout &layout, const WindowProblem &problem,
                       const std::vector<unsigned> &rows, const double tolerance,
                       FurtherTerm further)
    : matrix(problem.matrix, ChunkedMatrix::Product::adds, rows, ChunkedMatrix::Use::brief),
      further(std::move(further)),
      tolerance(tolerance),
      inverse_diagonal(layout),
      earlier_solution(layout),
      image(layout),
      earlier_image(layout),
      r(layout),
      z(layout),
      p(layout)
{
  invert_blocks(problem, rows);
}

void TickSolver::invert_blocks(const WindowProblem &problem, const std::vector<unsigned> &rows)
{
  const SparseMatrix &summand = problem.matrix;
  Vector &diagonal = inverse_diagonal;
  summand.for_each([&](const unsigned i, const unsigned j, const double value)
                   { diagonal[j] += rows[i] == j ? value : 0; });
  diagonal.sum_copies();

  // Other cells add to a block's diagonal only.
  block_positions = pick(rows, problem.blocks.items);
  Vector is_in_block(diagonal.layout());
  std::vector<unsigned> place(diagonal.size(), no_index);
  for (unsigned k = 0; k < block_positions.size(); ++k)
  {
    place[block_positions[k]] = k;
    is_in_block[block_positions[k]] = 1;
  }
  for (unsigned block = 0; block < problem.blocks.size(); ++block)
  {
    const unsigned first = problem.blocks.start[block];
    const unsigned n = problem.blocks.start[block + 1] - first;
    const std::size_t stride = round_up(n, block_row_step);
    shapes.push_back({inverses.size(), n});
    inverses.resize(inverses.size() + n * stride, 0.);
    double *values = &inverses[shapes.back().first_value];
    for (unsigned i = 0; i < n; ++i)
    {
      const unsigned row = problem.blocks.items[first + i];
      for (unsigned k = summand.row_start[row]; k < summand.row_start[row + 1]; ++k)
        if (const unsigned j = place[summand.columns[k]] - first; j < n)
          values[i * stride + j] = summand.values[k];
      values[i * stride + i] = diagonal[rows[row]];
    }
    invert_in_place(n, stride, values);
  }

  is_in_block.sum_copies();
  for (unsigned i = 0; i < diagonal.size(); ++i)
    diagonal[i] = i < diagonal.layout().n_owned() && is_in_block[i] == 0 && diagonal[i] > 0
                      ? 1 / diagonal[i]
                      : 0;
}

void TickSolver::multiply(Vector &product, const Vector &x) const
{
  product = 0.;
  matrix.vmult(block_kernels<double>(1), x.data(), product.data());
  if (further)
    further(x, product);
  product.sum_copies();
}

void TickSolver::precondition()
{
  for (unsigned i = 0, n = z.size(); i < n; ++i)
    z[i] = inverse_diagonal[i] * r[i];
  kernels().add_block_products(
      {shapes.size(), shapes.data(), block_positions.data(), inverses.data()}, r.data(), z.data());
  z.sum_copies();
}

// Guesses lag behind a front, so what is left of their errors slows it. That must be a small part
// of them also where the front is slow, and its errors are below the tolerance from the start.
double TickSolver::tolerance_for_guess() const
{
  constexpr double share_of_error = 0.02;
  double largest = 0;
  for (unsigned i = 0, n = z.size(); i < n; ++i)
    largest = std::max(largest, std::abs(z[i]));
  return std::clamp(share_of_error * mpi::max(z.layout().communicator(), largest), tolerance / 10,
                    tolerance);
}

std::array<double, 2> TickSolver::measure(const double limit) const
{
  const unsigned n_owned = z.layout().n_owned();
  const bool is_large = std::any_of(z.data(), z.data() + n_owned,
                                    [&](const double value) { return std::abs(value) > limit; });
  std::array<double, 2> sums{kernels().dot(n_owned, r.data(), z.data()), is_large ? 1. : 0.};
  mpi::reduce(z.layout().communicator(), MPI_SUM, sums.data(), sums.size());
  return sums;
}

// The line through the last two solutions. A higher degree, or the best combination of several,
// amplifies the smooth errors that the iterations leave, and takes five times as many of them.
void TickSolver::guess(const Vector &rhs, Vector &solution)
{
  const auto extrapolate = [](Vector &last, Vector &before)
  {
    before.sadd(-1, 2, last);
    last.swap(before);
  };
  extrapolate(solution, earlier_solution);
  // A further term may have changed the matrix.
  if (further)
    multiply(image, solution);
  else
    extrapolate(image, earlier_image);
  r.set_sum(1, rhs, -1, image);
}

std::optional<unsigned> TickSolver::solve(const Vector &rhs, Vector &solution)
{
  guess(rhs, solution);
  double last_energy = 0;
  double limit = 0;
  for (unsigned iterations = 0; iterations < most_iterations; ++iterations)
  {
    precondition();
    if (iterations == 0)
      limit = tolerance_for_guess();
    const auto [energy, n_too_large] = measure(limit);
    if (!std::isfinite(energy))
      break;
    if (n_too_large == 0)
    {
      image.set_sum(1, rhs, -1, r);
      return iterations;
    }
    if (iterations == 0)
      p.swap(z);
    else
      p.sadd(energy / last_energy, 1, z);
    last_energy = energy;
    multiply(z, p);
    const double length = energy / (p * z);
    solution.add(length, p);
    r.add(-length, z);
  }
  return std::nullopt;
}
} // namespace emi
