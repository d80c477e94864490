#include "stepping/windows/window_ticks.h"

#include "stepping/windows/tick_solver.h"

namespace emi
{
namespace
{
IndexLayout layout_for(MPI_Comm comm, std::vector<GlobalIndex> indices)
{
  // They come in a few stretches that ascend, which is a bad case for std::sort.
  std::stable_sort(indices.begin(), indices.end());
  indices.erase(std::unique(indices.begin(), indices.end()), indices.end());
  return {comm, std::move(indices)};
}

/// Gives the unknowns in all matrices of a problem other numbers.
void renumber_columns(WindowProblem &problem, const std::vector<unsigned> &numbers)
{
  std::vector<SparseMatrix *> matrices{&problem.matrix, &problem.mass};
  for (Elements &group : problem.groups)
    matrices.push_back(&group.voltages);
  for (SparseMatrix *matrix : matrices)
    for (unsigned &column : matrix->columns)
      column = numbers[column];
}

/// Turns the deviations after each tick into bends, and their sum into the mean.
void finish_solution(WindowSolution &solution, const unsigned n_ticks)
{
  const std::size_t n = solution.last.size();
  for (double &sum : solution.mean)
    sum /= n_ticks;
  const float *last = solution.bends.data() + n_ticks * n;
  for (unsigned tick = 1; tick <= n_ticks; ++tick)
  {
    const float share = static_cast<float>(tick) / static_cast<float>(n_ticks);
    for (std::size_t i = 0; i < n; ++i)
      solution.bends[tick * n + i] -= share * last[i];
  }
}
} // namespace

std::optional<TickResults> take_ticks(MPI_Comm comm, WindowProblem &problem,
                                      const WindowTerms &terms, const unsigned n_ticks,
                                      const double tolerance)
{
  const IndexLayout layout = layout_for(comm, problem.indices);
  const std::vector<unsigned> positions = layout.positions(problem.indices);
  renumber_columns(problem, positions);
  const std::size_t n = problem.source.size();
  const std::vector<unsigned> rows(positions.begin(), positions.begin() + static_cast<long>(n));

  TickSolver::FurtherTerm deficits;
  if (std::any_of(terms.begin(), terms.end(), [](const auto &term) { return term->has_deficit(); }))
    deficits = [&](const Vector &x, Vector &summand)
    {
      for (std::size_t t = 0; t < terms.size(); ++t)
        terms[t]->subtract_deficit(problem.groups[t], x, summand);
    };
  TickSolver solver(layout, problem, rows, tolerance, deficits);
  const ChunkedMatrix mass(problem.mass, ChunkedMatrix::Product::adds, rows,
                           ChunkedMatrix::Use::brief);
  problem.matrix = problem.mass = {};
  Vector source(layout);
  Vector source_slope(layout);
  for (std::size_t i = 0; i < n; ++i)
  {
    source[rows[i]] += problem.source[i];
    source_slope[rows[i]] += problem.source_slope[i];
  }

  TickResults results{
      {std::vector<double>(n), std::vector<double>(n), std::vector<float>((n_ticks + 1) * n)}};
  WindowSolution &solution = results.solution;
  Vector deviations(layout);
  Vector rhs(layout);
  for (unsigned tick = 1; tick <= n_ticks; ++tick)
  {
    rhs.set_sum(1, source, tick, source_slope);
    mass.vmult(block_kernels<double>(1), deviations.data(), rhs.data());
    for (std::size_t t = 0; t < terms.size(); ++t)
      terms[t]->begin_tick(problem.groups[t], tick, deviations, rhs);
    rhs.sum_copies();
    const std::optional<unsigned> iterations = solver.solve(rhs, deviations);
    if (!iterations)
      return std::nullopt;
    results.n_iterations += *iterations;
    for (std::size_t t = 0; t < terms.size(); ++t)
      terms[t]->end_tick(problem.groups[t], tick, deviations);
    for (std::size_t i = 0; i < n; ++i)
    {
      solution.mean[i] += deviations[rows[i]];
      solution.bends[tick * n + i] = static_cast<float>(deviations[rows[i]]);
    }
  }
  for (std::size_t i = 0; i < n; ++i)
    solution.last[i] = deviations[rows[i]];
  finish_solution(solution, n_ticks);
  renumber_columns(problem, places_in(positions, layout.size()));
  return results;
}
} // namespace emi
