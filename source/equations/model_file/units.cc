#include "equations/model_file/units.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace emi::model_file
{
namespace
{
/// The power of ten, and those of metre, kilogram, second, ampere, kelvin, mole and candela.
const std::map<std::string, std::array<int, 8>> &standard_units()
{
  static const std::map<std::string, std::array<int, 8>> table{
      {"dimensionless", {}},
      {"radian", {}},
      {"steradian", {}},
      {"metre", {0, 1}},
      {"meter", {0, 1}},
      {"litre", {-3, 3}},
      {"liter", {-3, 3}},
      {"kilogram", {0, 0, 1}},
      {"gram", {-3, 0, 1}},
      {"second", {0, 0, 0, 1}},
      {"hertz", {0, 0, 0, -1}},
      {"becquerel", {0, 0, 0, -1}},
      {"ampere", {0, 0, 0, 0, 1}},
      {"kelvin", {0, 0, 0, 0, 0, 1}},
      {"mole", {0, 0, 0, 0, 0, 0, 1}},
      {"katal", {0, 0, 0, -1, 0, 0, 1}},
      {"candela", {0, 0, 0, 0, 0, 0, 0, 1}},
      {"lumen", {0, 0, 0, 0, 0, 0, 0, 1}},
      {"lux", {0, -2, 0, 0, 0, 0, 0, 1}},
      {"newton", {0, 1, 1, -2}},
      {"pascal", {0, -1, 1, -2}},
      {"joule", {0, 2, 1, -2}},
      {"watt", {0, 2, 1, -3}},
      {"gray", {0, 2, 0, -2}},
      {"sievert", {0, 2, 0, -2}},
      {"coulomb", {0, 0, 0, 1, 1}},
      {"volt", {0, 2, 1, -3, -1}},
      {"farad", {0, -2, -1, 4, 2}},
      {"ohm", {0, 2, 1, -3, -2}},
      {"siemens", {0, -2, -1, 3, 2}},
      {"weber", {0, 2, 1, -2, -1}},
      {"tesla", {0, 0, 1, -2, -1}},
      {"henry", {0, 2, 1, -2, -2}}};
  return table;
}
} // namespace

bool Units::is_standard(const std::string &name)
{
  return standard_units().count(name) != 0;
}

Units Units::standard(const std::string &name)
{
  constexpr std::array bases{"metre", "kilogram", "second", "ampere", "kelvin", "mole", "candela"};
  const std::array<int, 8> &row = standard_units().at(name);
  Units units{std::pow(10., row[0]), {}};
  for (std::size_t k = 0; k < bases.size(); ++k)
    units.powers[bases[k]] = row[k + 1];
  return units;
}

bool Units::is_like(const Units &other) const
{
  std::map<std::string, double> difference = powers;
  for (const auto &[unit, power] : other.powers)
    difference[unit] -= power;
  return std::all_of(difference.begin(), difference.end(),
                     [](const auto &item) { return std::abs(item.second) < 1e-9; });
}

void Units::multiply(const Units &factor, const double exponent)
{
  scale *= std::pow(factor.scale, exponent);
  for (const auto &[unit, power] : factor.powers)
    powers[unit] += exponent * power;
}
} // namespace emi::model_file
