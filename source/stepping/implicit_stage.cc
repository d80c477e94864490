#include "stepping/implicit_stage.h"

#include "base/assertions.h"

#include <algorithm>
#include <utility>

namespace emi
{
namespace
{
std::vector<GlobalIndex> held_by(const StepTerms &terms)
{
  std::vector<GlobalIndex> held;
  for (const auto &term : terms)
    for (const GlobalIndex index : term->held_unknowns())
      held.push_back(index);
  return held;
}
} // namespace

ImplicitStage::ImplicitStage(Solver &solver, std::unique_ptr<ContactTerms> contacts,
                             const StepTerms &terms, const double shortest, Timings &timings)
    : method(solver),
      contact_terms(std::move(contacts)),
      terms(terms),
      eliminated(solver, held_by(terms)),
      equation{shortest, 0, 1, {}},
      timings(timings),
      rhs(method.layout())
{
  for (const auto &term : terms)
  {
    term->use_interiors(eliminated);
    term->attach(method.layout(), *contact_terms);
  }
  follow_deficits();
}

void ImplicitStage::follow_deficits()
{
  const bool has_any =
      std::any_of(terms.begin(), terms.end(), [](const auto &term) { return term->has_deficit(); });
  if (has_any == static_cast<bool>(equation.add_deficit))
    return;
  equation.add_deficit = nullptr;
  method.set_deficit(std::nullopt);
  if (!has_any)
    return;
  equation.add_deficit = [this](Vector &summand, const Vector &x)
  {
    for (const auto &term : terms)
      term->add_deficit(summand, x, equation.shortest);
  };
  free_part.reinit(rhs);
  method.set_deficit(
      LinearMap{[this](Vector &product, const Vector &x) { apply_deficit(product, x); }});
}

void ImplicitStage::clear_held(Vector &x) const
{
  for (const auto &term : terms)
    term->clear_held(x);
}

bool ImplicitStage::respond(Vector currents, Vector &response) const
{
  clear_held(currents);
  response = 0.;
  method.set_shift(0);
  return method.solve_from_guess(currents, response).failure == nullptr;
}

void ImplicitStage::apply_deficit(Vector &product, const Vector &x)
{
  free_part = x;
  clear_held(free_part);
  product = 0.;
  equation.add_deficit(product, free_part);
  clear_held(product);
  product.sum_copies();
}

void ImplicitStage::find_right_hand_side(const Vector &old, const std::vector<double> &current,
                                         const double scale)
{
  const Timings::Scope scope(timings, Timings::contacts);
  contact_terms->right_hand_side(old, scale, current.data(), equation.shortest, rhs);
  eliminated.add_source(rhs);
  for (const auto &term : terms)
    term->add_sources(rhs, equation);
  for (const auto &term : terms)
    term->read_sources(rhs);
  for (const auto &term : terms)
    term->hold(rhs, equation);
  rhs.sum_copies();
}

void ImplicitStage::solve(const Vector &old, const std::vector<double> &current, const double h,
                          Vector &u, const double weight)
{
  solve_with(&Solver::solve, old, current, h, u, weight);
}

void ImplicitStage::solve_from_guess(const Vector &old, const std::vector<double> &current,
                                     const double h, Vector &u)
{
  solve_with(&Solver::solve_from_guess, old, current, h, u, 1);
}

void ImplicitStage::solve_with(SolveReport (Solver::*way)(const Vector &, Vector &),
                               const Vector &old, const std::vector<double> &current,
                               const double h, Vector &u, const double weight)
{
  Assert(h >= equation.shortest * (1 - 1e-12), ExcMessage("No step is shorter than a tick."));
  if (report.failure != nullptr)
    return;
  const double scale = equation.shortest / h;
  equation.shift = scale - 1;
  equation.weight = weight;
  follow_deficits();
  find_right_hand_side(old, current, scale);
  const Timings::Scope scope(timings, Timings::solves);
  method.set_shift(equation.shift);
  const SolveReport before = std::exchange(report, (method.*way)(rhs, u));
  report.iterations += before.iterations;
  if (!report.spectrum)
    report.spectrum = before.spectrum;
  for (const auto &term : terms)
    term->end_stage(u, equation);
}

SolveReport ImplicitStage::take_report()
{
  return std::exchange(report, {});
}

Vector &ImplicitStage::spare_vector()
{
  return spare ? *spare : spare.emplace(method.layout());
}
} // namespace emi
