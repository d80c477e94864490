#include "equations/model_file/ion_shares.h"

#include "base/text.h"
#include "equations/model_file/plain_model.h"
#include "membrane/variable_names.h"

namespace emi::model_file
{
namespace
{
double without_noise(const double share)
{
  return std::round(1e6 * share) / 1e6;
}

/// The ion whose concentration a state is, or no_index.
unsigned ion_of_state(const ModelFile &model, const unsigned state)
{
  if (!unit_in_millimolar(model, state))
    return no_index;
  for (unsigned ion = 0; ion < n_ions; ++ion)
    for (const char *compartment : {"cytosolic_", "dyadic_space_"})
      if (model.annotated_as(concatenate(compartment, ion_words[ion], "_concentration"))
              .count(state) != 0)
        return ion;
  const std::string name = fold(short_name(model.quantities[state].name));
  // "K" comes last, since other names hold that letter more often.
  for (const unsigned ion : {0, 2, 1})
    if (name.find(fold(ion_symbols[ion])) != std::string::npos)
      return ion;
  return no_index;
}

/// A concentration inside the cell.
struct Pool
{
  unsigned ion;
  std::map<unsigned, double> effects; ///< Of currents on its rate, over theirs on dv/dt.
};

/// The effect of a current that one ion carries alone: the commonest among those of no other pool.
double unit_effect(const Pool &pool, const std::vector<Pool> &pools)
{
  std::tuple<bool, std::ptrdiff_t, double> best{false, 0, 0};
  double found = NAN;
  for (const auto &entry : pool.effects)
  {
    const double effect = entry.second;
    const auto n_pools =
        std::count_if(pools.begin(), pools.end(),
                      [&](const Pool &other) { return other.effects.count(entry.first) != 0; });
    const auto n_alike =
        std::count_if(pool.effects.begin(), pool.effects.end(),
                      [&](const auto &other) { return without_noise(other.second / effect) == 1; });
    if (const std::tuple rank{n_pools == 1, n_alike, -std::abs(effect)}; effect > 0 && rank > best)
    {
      best = rank;
      found = effect;
    }
  }
  return found;
}

std::vector<Pool> find_pools(const ModelFile &model, const CurrentSum &sum, const Roles &roles,
                             const PerIon<unsigned> &outside)
{
  PlainModel plain(model, sum.currents);
  const Term slope = roles.voltage_scale * plain.translator.rate(roles.voltage);
  std::vector<Pool> pools;
  for (const unsigned state : plain.states)
  {
    Pool pool{state == roles.voltage || std::count(outside.begin(), outside.end(), state) > 0
                  ? no_index
                  : ion_of_state(model, state),
              {}};
    if (pool.ion == no_index)
      continue;
    for (const unsigned current : sum.currents)
      if (const double effect = plain.at_start(plain.slope(plain.translator.rate(state), current)) /
                                plain.at_start(plain.slope(slope, current));
          std::isnormal(effect))
        pool.effects[current] = effect;
    if (!pool.effects.empty())
      pools.push_back(std::move(pool));
  }
  return pools;
}

/// By the terms of the Oxford metadata.
IonShares annotated_shares(const ModelFile &model, const CurrentSum &sum)
{
  const std::vector<std::pair<PerIon<double>, std::vector<const char *>>> kinds{
      {{1, 0, 0}, {"fast_sodium", "persistent_sodium", "background_sodium"}},
      {{0, 1, 0},
       {"potassium", "inward_rectifier_potassium", "delayed_rectifier_potassium",
        "rapid_delayed_rectifier_potassium", "slow_delayed_rectifier_potassium",
        "transient_outward", "background_potassium"}},
      {{0, 0, 1}, {"L_type_calcium", "T_type_calcium", "background_calcium", "calcium_pump"}},
      {{3, -2, 0}, {"sodium_potassium_pump"}},
      {{3, 0, -2}, {"sodium_calcium_exchanger"}}};
  IonShares shares;
  for (const auto &[own, terms] : kinds)
    for (const char *term : terms)
      for (const unsigned quantity : model.annotated_as(concatenate("membrane_", term, "_current")))
        for (const unsigned current : sum.currents_in(quantity))
          shares[current] = own;
  return shares;
}
} // namespace

std::optional<double> unit_in_millimolar(const ModelFile &model, const unsigned quantity)
{
  Units millimolar = Units::standard("mole");
  millimolar.multiply(Units::standard("metre"), -3);
  const std::optional<Units> units = model.units_of(quantity);
  if (!units)
    return 1;
  if (!units->is_like(millimolar))
    return std::nullopt;
  return std::abs(units->scale - 1) < 1e-12 ? 1 : units->scale;
}

double rest_of(const PerIon<double> &shares)
{
  return without_noise(1 - std::accumulate(shares.begin(), shares.end(), 0.));
}

IonShares find_ion_shares(const ModelFile &model, const CurrentSum &sum, const Roles &roles,
                          const PerIon<unsigned> &outside)
{
  IonShares shares;
  PerIon<bool> has_pool{};
  const std::vector<Pool> pools = find_pools(model, sum, roles, outside);
  for (const Pool &pool : pools)
  {
    const double unit = unit_effect(pool, pools);
    if (std::isnan(unit))
      continue;
    has_pool[pool.ion] = true;
    for (const auto &[current, effect] : pool.effects)
      shares[current][pool.ion] += without_noise(effect / unit);
  }

  const IonShares annotated = annotated_shares(model, sum);
  PlainModel plain(model, {outside.begin(), outside.end()});
  for (const unsigned current : sum.currents)
  {
    PerIon<double> &own = shares[current];
    if (const auto found = annotated.find(current); found != annotated.end() && rest_of(own) != 0)
      own = found->second;
    std::vector<unsigned> read;
    for (unsigned ion = 0; ion < n_ions; ++ion)
      if (!has_pool[ion] && outside[ion] != no_index &&
          plain.depends_on(plain.translator.value(current),
                           {plain.graph.node_of(plain.translator.value(outside[ion]))}))
        read.push_back(ion);
    if (read.size() == 1)
      own[read[0]] += rest_of(own);
  }
  return shares;
}
} // namespace emi::model_file
