#include "membrane/cellml/units.h"

#include "base/text.h"

#include <cmath>

namespace emi::cellml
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

std::optional<double> power_of_prefix(const std::string &prefix)
{
  static const std::map<std::string, int> table{
      {"", 0},        {"yotta", 24}, {"zetta", 21},  {"exa", 18},   {"peta", 15}, {"tera", 12},
      {"giga", 9},    {"mega", 6},   {"kilo", 3},    {"hecto", 2},  {"deka", 1},  {"deca", 1},
      {"deci", -1},   {"centi", -2}, {"milli", -3},  {"micro", -6}, {"nano", -9}, {"pico", -12},
      {"femto", -15}, {"atto", -18}, {"zepto", -21}, {"yocto", -24}};
  const auto known = table.find(prefix);
  return known != table.end() ? std::optional<double>(known->second) : to_number(prefix);
}

class Resolver
{
public:
  Units resolve(const std::string &name, const Document &document, const pugi::xml_node &component,
                const pugi::xml_node &user)
  {
    if (++n_lookups > 500)
      document.xml.fail(user, "the units '", name, "' are defined by themselves");
    for (const pugi::xml_node &local : children(component, "units"))
      if (attribute(local, "name") == name)
        return product(local, document, component);
    if (const auto own = document.units.find(name); own != document.units.end())
      return product(own->second, document, {});
    if (const auto import = document.imported_units.find(name);
        import != document.imported_units.end())
      return resolve(import->second.name, *import->second.source, {},
                     import->second.source->xml.root());
    // Celsius has an offset, so it converts to nothing else.
    if (name == "celsius")
      return {1, {{name, 1}}};
    if (standard_units().count(name) == 0)
      document.xml.fail(
          user,
          component.empty() ? "" : "in the component '" + attribute(component, "name") + "', ",
          "the units '", name, "' are not defined");
    return Units::standard(name);
  }

private:
  Units product(const pugi::xml_node &definition, const Document &document,
                const pugi::xml_node &component)
  {
    const std::vector<pugi::xml_node> factors = children(definition, "unit");
    const auto has_offset = [](const pugi::xml_node &factor)
    { return to_number(attribute(factor, "offset")).value_or(0) != 0; };
    if (factors.empty() || std::any_of(factors.begin(), factors.end(), has_offset))
      return {1, {{attribute(definition, "name"), 1}}};

    Units result;
    for (const pugi::xml_node &factor : factors)
    {
      const auto number = [&](const char *name)
      {
        return attribute(factor, name).empty() ? std::optional(1.)
                                               : to_number(trim(attribute(factor, name)));
      };
      const std::optional<double> prefix = power_of_prefix(attribute(factor, "prefix"));
      const std::optional<double> exponent = number("exponent");
      const std::optional<double> multiplier = number("multiplier");
      if (!prefix || !exponent || !multiplier)
        document.xml.fail(factor, "the units '", attribute(definition, "name"),
                          "' have a bad prefix, exponent or multiplier");
      const Units base = resolve(attribute(factor, "units"), document, component, factor);
      result.scale *= *multiplier * std::pow(std::pow(10., *prefix) * base.scale, *exponent);
      for (const auto &[unit, power] : base.powers)
        result.powers[unit] += *exponent * power;
    }
    return result;
  }

  unsigned n_lookups = 0;
};
} // namespace

Units Units::named(const std::string &name, const Document &document,
                   const pugi::xml_node &component, const pugi::xml_node &user)
{
  return Resolver().resolve(name, document, component, user);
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
} // namespace emi::cellml
