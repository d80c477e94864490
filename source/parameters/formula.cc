#include "parameters/formula.h"

namespace emi
{
bool Field::varies_in_time() const
{
  return formula && (formula->inputs() & Formula::time) != 0;
}

double Field::at(const Place &place, const double time) const
{
  return varies_in_time() ? formula->value(place, time) : (*this)(place);
}

Field Formula::combine(Field in_space, std::shared_ptr<const Formula> formula)
{
  in_space.formula = std::move(formula);
  return in_space;
}

unsigned Formula::inputs_of(const Field &field)
{
  return field.formula ? field.formula->inputs() : field.is_constant() ? 0U : of_place;
}

Bounds Formula::bounds_of(const Field &field, const Place &place, const double from,
                          const double to)
{
  if (field.varies_in_time())
    return field.formula->bounds(place, from, to);
  const double value = field(place);
  return {value, value};
}

std::array<double, 33> sample_times(const double end)
{
  std::array<double, 33> times{};
  // No step takes a value at the very end.
  for (unsigned k = 0; k < times.size(); ++k)
    times[k] = (1 - 1e-7) * end * k / (times.size() - 1);
  return times;
}
} // namespace emi
