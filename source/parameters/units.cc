#include "parameters/units.h"

#include "base/text.h"

#include <emi/base/error.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <string_view>

namespace emi
{
namespace
{
/// The powers of metre, second, ampere, volt, mole and ten.
using Unit = std::array<int, 6>;
constexpr unsigned decade = 5;

struct Symbol
{
  std::string_view text;
  Unit unit;
};

// A symbol stands before the shorter ones that it starts with.
constexpr std::array<Symbol, 16> symbols{{{"micron", {1, 0, 0, 0, 0, -6}},
                                          {"mol", {0, 0, 0, 0, 1, 0}},
                                          {"sec", {0, 1, 0, 0, 0, 0}},
                                          {"Ohm", {0, 0, -1, 1, 0, 0}},
                                          {"ohm", {0, 0, -1, 1, 0, 0}},
                                          {"\u03A9", {0, 0, -1, 1, 0, 0}},
                                          {"\u2126", {0, 0, -1, 1, 0, 0}},
                                          {"Hz", {0, -1, 0, 0, 0, 0}},
                                          {"m", {1, 0, 0, 0, 0, 0}},
                                          {"s", {0, 1, 0, 0, 0, 0}},
                                          {"A", {0, 0, 1, 0, 0, 0}},
                                          {"V", {0, 0, 0, 1, 0, 0}},
                                          {"S", {0, 0, 1, -1, 0, 0}},
                                          {"F", {0, 1, 1, -1, 0, 0}},
                                          {"M", {-3, 0, 0, 0, 1, 3}},
                                          {"1", {0, 0, 0, 0, 0, 0}}}};

constexpr std::array<std::pair<std::string_view, int>, 12> prefixes{{{"", 0},
                                                                     {"G", 9},
                                                                     {"M", 6},
                                                                     {"k", 3},
                                                                     {"d", -1},
                                                                     {"c", -2},
                                                                     {"m", -3},
                                                                     {"u", -6},
                                                                     {"\u00B5", -6},
                                                                     {"\u03BC", -6},
                                                                     {"n", -9},
                                                                     {"p", -12}}};

bool take(std::string_view &text, const std::string_view front)
{
  if (text.substr(0, front.size()) != front)
    return false;
  text.remove_prefix(front.size());
  return true;
}

bool take_product_sign(std::string_view &text)
{
  return take(text, " ") || take(text, "*") || take(text, ".") || take(text, "·") ||
         take(text, "⋅");
}

int take_exponent(std::string_view &text)
{
  std::string_view rest = text;
  if (!take(rest, "^"))
    take(rest, "**");
  const int sign = take(rest, "-") || take(rest, "⁻") ? -1 : 1;
  constexpr std::array<std::string_view, 6> digits{"1", "¹", "2", "²", "3", "³"};
  for (unsigned i = 0; i < digits.size(); ++i)
    if (take(rest, digits[i]))
    {
      text = rest;
      return sign * static_cast<int>(i / 2 + 1);
    }
  return 1;
}

/// Reads a factor such as "cm^2", which a product sign, a slash or the end must follow.
std::optional<Unit> take_factor(std::string_view &text)
{
  for (const auto &[prefix, power] : prefixes)
    for (const Symbol &symbol : symbols)
    {
      std::string_view rest = text;
      if (!take(rest, prefix) || !take(rest, symbol.text))
        continue;
      const int exponent = take_exponent(rest);
      if (std::string_view after = rest;
          !after.empty() && !take(after, "/") && !take_product_sign(after))
        continue;
      Unit unit = symbol.unit;
      unit[decade] += power;
      for (int &p : unit)
        p *= exponent;
      text = rest;
      return unit;
    }
  return std::nullopt;
}

std::optional<Unit> parse(std::string_view text)
{
  Unit product{};
  int sign = 1;
  while (!text.empty())
    if (take(text, "/"))
      sign = -1;
    else if (!take_product_sign(text))
    {
      const std::optional<Unit> factor = take_factor(text);
      if (!factor)
        return std::nullopt;
      for (unsigned i = 0; i < product.size(); ++i)
        product[i] += sign * (*factor)[i];
    }
  return product;
}
} // namespace

double conversion_factor(const std::string &from, const std::string &to)
{
  if (from == to)
    return 1;
  if (to.empty())
    throw InputError("takes a plain number, without '", abbreviate(from), "'");
  const std::optional<Unit> source = parse(from);
  const std::optional<Unit> target = parse(to);
  if (!source || !target)
    throw InputError("has the unit '", abbreviate(from), "', which cannot be converted to ", to,
                     " (units are case-sensitive)");
  if (!std::equal(source->begin(), source->begin() + decade, target->begin()))
    throw InputError("has the wrong kind of unit: '", abbreviate(from), "' cannot be converted to ",
                     to);
  return std::pow(10., (*source)[decade] - (*target)[decade]);
}

std::string unit_in(const std::string_view rest)
{
  const std::string text = trim(rest);
  const bool bracketed = text.size() > 2 && text.front() == '[' && text.back() == ']';
  return bracketed ? trim(text.substr(1, text.size() - 2)) : text;
}

bool is_quantity(std::string_view text)
{
  // A name such as `influx` starts like the number `inf`.
  const std::optional<double> number = take_number(text);
  if (!number || (!std::isfinite(*number) && !text.empty() && text[0] != ' '))
    return false;
  const std::string rest = unit_in(text);
  return rest.empty() || std::string_view("+-*/^<>=!?&|").find(rest[0]) == std::string_view::npos;
}
} // namespace emi
