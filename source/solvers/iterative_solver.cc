#include "solvers/iterative_solver.h"

#include "base/assertions.h"

namespace emi
{
namespace
{
double distance(const Vector &a, const Vector &b)
{
  // Several sums, which need not wait for each other.
  std::array<double, 8> sums{};
  const unsigned n = a.layout().n_owned();
  unsigned i = 0;
  for (; i + sums.size() <= n; i += sums.size())
    for (unsigned k = 0; k < sums.size(); ++k)
      sums[k] += (a[i + k] - b[i + k]) * (a[i + k] - b[i + k]);
  for (; i < n; ++i)
    sums[0] += (a[i] - b[i]) * (a[i] - b[i]);
  return std::sqrt(
      mpi::sum(a.layout().communicator(), std::accumulate(sums.begin(), sums.end(), 0.)));
}
} // namespace

IterativeSolver::IterativeSolver(const Parameters &parameters, const bool is_preconditioned)
    : tolerance(parameters.real("Tolerance", default_tolerance, "", {0, 0.1, true},
                                "An iteration stops when the preconditioned residual is this "
                                "fraction of the preconditioned right-hand side.")),
      slack(parameters.real(
          "Slack", 1, "", {1, 1e4},
          "While the potentials change fast, the tolerance may be this many times as large. With a "
          "'Time/Tolerance' of 0.1 mV or more the default is 100, and below that less in "
          "proportion, unless the run has a 'Tolerance' here, electrodes, bath probes or a "
          "clamp.")),
      history_length(parameters.integer("History", 12, {0, 64},
                                        "How many past solutions form the initial guess. With 0 "
                                        "every step starts from zero.")),
      iteration_limit(parameters.integer("Maximum iterations", 20000, {1, 1e9},
                                         "A step that needs more iterations ends the run.")),
      history(history_length),
      control(iteration_limit, tolerance, false, false),
      cg(control, {history_length > 1, is_preconditioned, history_length == 0})
{
}

SolveReport IterativeSolver::solve(const Vector &rhs, Vector &solution)
{
  return solve_safely(rhs, solution, false);
}

SolveReport IterativeSolver::solve_from_guess(const Vector &rhs, Vector &solution)
{
  return solve_safely(rhs, solution, true);
}

SolveReport IterativeSolver::solve_safely(const Vector &rhs, Vector &solution, const bool has_guess)
{
  Assert(&rhs.layout() == &layout() && &solution.layout() == &layout(),
         ExcMessage("The vectors must be on the solver's layout."));
  const std::optional<unsigned> limit = patience();
  const SolveReport first =
      attempt(rhs, solution, has_guess, std::min(limit.value_or(iteration_limit), iteration_limit));
  if (first.failure == nullptr || !limit)
    return first;
  // No preconditioner helps a right-hand side that is not finite itself.
  if (std::isnan(first.relative_error) ? !std::isfinite(rhs.l2_norm()) : first.iterations < *limit)
    return first;

  fall_back();
  cg.forget_rates();
  SolveReport second = attempt(rhs, solution, false, iteration_limit);
  second.iterations += first.iterations;
  return second;
}

const Vector &IterativeSolver::as_if_whole(const Vector &rhs, const Vector &solution)
{
  if (!deficit)
    return rhs;
  deficit->vmult(lost, solution);
  whole_rhs.set_sum(1, rhs, 1, lost);
  return whole_rhs;
}

// The history needs one matrix throughout, so it takes the deficit as a part of the right-hand
// side. That part is the last solution's at first, and then that of the first guess.
bool IterativeSolver::guess(const Vector &rhs, Vector &solution)
{
  if (!deficit && has_costly_product())
    return guess_with_product(rhs, solution);
  if (!deficit)
  {
    history.guess(solution, rhs, shift);
    return false;
  }
  whole_rhs.set_sum(1, rhs, 1, lost);
  history.guess(solution, whole_rhs, shift);
  history.guess(solution, as_if_whole(rhs, solution), shift);
  return false;
}

bool IterativeSolver::guess_with_product(const Vector &rhs, Vector &solution)
{
  // The rounding of one product moves a solution by up to this share of its size.
  constexpr double rounding = 1e-12;
  product.reinit(rhs, true);
  if (!history.guess_with_product(solution, product, rhs, 0.01 * control.tolerance() / rounding,
                                  shift))
    return false;
  layout().copy_from_owners(product.data());
  if (shift != 0)
  {
    mass_product.reinit(solution, true);
    apply_mass(mass_product, solution);
    product.add(shift, mass_product);
  }
  return true;
}

// While guesses are good enough, the history stays as it is, and their errors keep their shape. The
// residual then tells the error without a preconditioner. That is checked again every few steps.
bool IterativeSolver::is_surely_good_enough(const double residual)
{
  constexpr unsigned most_unchecked = 3;
  constexpr double margin = 2;
  if (++n_unchecked <= most_unchecked &&
      margin * error_per_residual * residual <= control.tolerance())
    return true;
  n_unchecked = 0;
  return false;
}

// The errors of the steps add up. As a share of each step's change, they stay a share of the whole
// change, however slow that is and however little of the tissue it takes place in.
void IterativeSolver::choose_tolerance(const Vector &guess)
{
  constexpr double share_of_change = 0.004;
  if (slack == 1)
    return;
  if (last_solution.data() == nullptr)
    last_solution = guess;
  const double change = distance(guess, last_solution) / guess.l2_norm();
  control.set_tolerance(
      std::fmin(std::fmax(share_of_change * change, tolerance), slack * tolerance));
}

SolveReport IterativeSolver::attempt(const Vector &rhs, Vector &solution, const bool has_guess,
                                     const unsigned most_iterations)
{
  if (deficit && whole_rhs.data() == nullptr)
  {
    lost.reinit(rhs);
    whole_rhs.reinit(rhs);
  }
  // Whoever brings guesses has no use for the past, which takes much memory. The history starts
  // anew.
  if (has_guess)
    history.clear();
  const bool follows_guess = std::exchange(had_guess, has_guess);
  if (follows_guess && !has_guess)
    solution = last_solution;
  const bool has_product = !has_guess && !follows_guess && guess(rhs, solution);
  // Copies on different ranks can differ in their rounding. No residual shows that, and
  // extrapolating from step to step would make it grow.
  layout().copy_from_owners(solution.data());

  choose_tolerance(solution);
  const double residual = has_product && slack > 1 ? distance(rhs, product) : NAN;
  if (is_surely_good_enough(residual))
  {
    last_solution = solution;
    return {0, std::nullopt, nullptr, error_per_residual * residual};
  }
  error_per_residual = NAN;
  if (has_product)
    cg.offer_product(product);
  control.set_max_steps(most_iterations);
  try
  {
    iterate(cg, solution, rhs);
  }
  catch (const dealii::SolverControl::NoConvergence &)
  {
    had_guess = false;
    return {control.last_step(), std::nullopt, &cg.error_estimate(), control.last_value()};
  }

  if (control.last_step() == 0)
    error_per_residual = control.last_value() / residual;
  if (control.last_step() > 0 && !has_guess)
  {
    null_space.project_out(solution.data());
    if (history_length > 0 && system->can_shift())
    {
      mass_product.reinit(solution, true);
      apply_mass(mass_product, solution);
      history.add(solution, as_if_whole(rhs, solution), cg.residual(), shift, mass_product);
    }
    else
      history.add(solution, as_if_whole(rhs, solution), cg.residual());
  }
  if (slack > 1 || has_guess)
    last_solution = solution;
  return {control.last_step(), cg.spectrum(), nullptr, control.last_value()};
}
} // namespace emi
