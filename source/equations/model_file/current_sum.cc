#include "equations/model_file/current_sum.h"

#include "equations/compiler/calculus.h"
#include "equations/model_file/plain_model.h"

namespace emi::model_file
{
namespace
{
bool may_have_same_units(const ModelFile &model, const unsigned a, const unsigned b)
{
  const std::optional<Units> first = model.units_of(a);
  const std::optional<Units> second = model.units_of(b);
  return !first || !second || first->is_like(*second);
}
/// By the names in the equations, since a factor of zero in the file may be set otherwise.
bool may_be_current(const ModelFile &model, const Roles &roles, const unsigned quantity)
{
  const std::vector<unsigned> behind = quantities_behind(model, quantity);
  return std::any_of(behind.begin(), behind.end(),
                     [&](const unsigned other)
                     { return model.quantities[other].is_state || other == roles.stimulus; });
}
} // namespace

CurrentSum::CurrentSum(const ModelFile &model, const Roles &roles)
{
  // Returns the named quantities in which an equation is linear, and whether it has nothing else.
  const auto analyse = [&](const unsigned quantity)
  {
    std::set<unsigned> named;
    for (const unsigned other : model.named_by(quantity))
      if (!model.quantities[other].is_state && may_be_current(model, roles, other))
        named.insert(other);
    PlainModel plain(model, {named.begin(), named.end()});
    const Term equation = model.equation(quantity, plain.translator);
    std::vector<unsigned> linear;
    std::copy_if(named.begin(), named.end(), std::back_inserter(linear),
                 [&](const unsigned other)
                 { return Graph::as_number(plain.slope(equation, other)).has_value(); });
    return std::pair(linear, linear.size() == named.size() &&
                                 !plain.depends_on(equation, plain.state_nodes));
  };

  const auto [of_voltage, is_plain_sum] = analyse(roles.voltage);
  has_unnamed_terms = !is_plain_sum;
  std::set<unsigned> found;
  for (std::vector<unsigned> open = sums[roles.voltage] = of_voltage; !open.empty();)
  {
    const unsigned quantity = open.back();
    open.pop_back();
    if (sums.count(quantity) != 0)
      continue;
    const auto [summands, is_sum] =
        quantity == roles.stimulus ? std::pair(std::vector<unsigned>(), false) : analyse(quantity);
    if (is_sum && std::all_of(summands.begin(), summands.end(),
                              [&](const unsigned summand)
                              { return may_have_same_units(model, quantity, summand); }))
    {
      sums[quantity] = summands;
      open.insert(open.end(), summands.begin(), summands.end());
    }
    else
      found.insert(quantity);
  }
  currents.assign(found.begin(), found.end());
}

std::vector<unsigned> CurrentSum::currents_in(const unsigned quantity) const
{
  std::set<unsigned> seen{quantity};
  std::vector<unsigned> found;
  for (std::vector<unsigned> open{quantity}; !open.empty();)
  {
    const unsigned next = open.back();
    open.pop_back();
    if (const auto sum = sums.find(next); sum != sums.end())
      std::copy_if(sum->second.begin(), sum->second.end(), std::back_inserter(open),
                   [&](const unsigned summand) { return seen.insert(summand).second; });
    else if (std::binary_search(currents.begin(), currents.end(), next))
      found.push_back(next);
  }
  return found;
}
} // namespace emi::model_file
