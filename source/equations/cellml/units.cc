#include "equations/cellml/units.h"

#include "base/text.h"

#include <cmath>

namespace emi::cellml
{
namespace
{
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
    if (!Units::is_standard(name))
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
      Units base = resolve(attribute(factor, "units"), document, component, factor);
      base.scale *= std::pow(10., *prefix);
      result.multiply(base, *exponent);
      result.scale *= *multiplier;
    }
    return result;
  }

  unsigned n_lookups = 0;
};
} // namespace

Units units_named(const std::string &name, const Document &document,
                  const pugi::xml_node &component, const pugi::xml_node &user)
{
  return Resolver().resolve(name, document, component, user);
}
} // namespace emi::cellml
