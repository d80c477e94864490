#include "stepping/interiors.h"

#include "base/indices.h"

namespace emi
{
Interiors::Interiors(const Solver &solver, const std::vector<GlobalIndex> &held)
    : solver(solver), held_positions(layout().positions(held))
{
}

void Interiors::set_source(const Vector &summand)
{
  if (!source)
    condensed = Vector(solver.layout());
  source = summand;
  source->sum_copies();
  for (const unsigned position : held_positions)
    (*source)[position] = 0;
  solver.condense(condensed, *source);
  known_response.reset();
}

void Interiors::add_source(Vector &summand) const
{
  for (unsigned i = 0, n = source ? solver.layout().n_owned() : 0; i < n; ++i)
    summand[i] += condensed[i];
}

void Interiors::extend(Vector &whole, const Vector &solution) const
{
  solver.extend(whole, solution, source ? &*source : nullptr);
}

const Vector *Interiors::response() const
{
  if (!source || &solver.layout() == &layout())
    return nullptr;
  if (!known_response)
    extend(known_response.emplace(layout()), Vector(solver.layout()));
  return &*known_response;
}
} // namespace emi
