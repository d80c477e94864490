// The members of Parameters that turn the text of an entry into a value.

#include "base/hash.h"
#include "base/text.h"
#include "parameters/cell_array.h"
#include "parameters/parameter_meanings.h"
#include "parameters/parameter_tree.h"
#include "parameters/units.h"

#include <algorithm>

namespace emi
{
namespace
{
std::string with_unit(const std::string &doc, const std::string &unit)
{
  return unit.empty() ? doc : doc + " [" + unit + "]";
}

/// The items of a list. A comma between the arguments of a function does not part them.
std::vector<std::string> split_outside_brackets(const std::string &text)
{
  std::vector<std::string> items;
  std::ptrdiff_t depth = 0;
  for (const std::string &part : split(text, ','))
  {
    if (depth > 0)
      items.back() += "," + part;
    else
      items.push_back(part);
    depth += std::count(part.begin(), part.end(), '(') - std::count(part.begin(), part.end(), ')');
  }
  return items;
}

template <typename Numbers>
std::string per_dimension(const Numbers &numbers, const unsigned count)
{
  std::vector<std::string> items;
  for (unsigned i = 0; i < count; ++i)
    items.push_back(format_number(numbers[i]));
  return join(items, ", ");
}

Point to_point(std::vector<double> coordinates)
{
  coordinates.resize(3);
  return {coordinates[0], coordinates[1], coordinates[2]};
}

std::string absolute_path(const std::string &text, const ParameterFile::Item &given)
{
  return std::filesystem::absolute(given.directory / unquote(text)).string();
}
} // namespace

std::vector<double> Parameters::numbers(const std::string &name, const std::string &text,
                                        const unsigned count, const std::string &unit,
                                        const Range &range) const
{
  if (text == ParameterFile::in_memory)
    refuse(name, "takes no value for each cell");
  const std::vector<std::string> items = split_outside_brackets(text);
  if (items.size() != count)
    refuse(name, (count == 1 ? "needs one number"
                             : concatenate("needs ", count,
                                           " numbers with commas between them, "
                                           "one for each dimension")) +
                     (items.size() > count ? "; the decimal mark is a point" : ""));

  std::vector<double> values;
  std::vector<std::string> units;
  for (const std::string &item : items)
  {
    if (!is_quantity(item))
      if (const std::optional<double> value = tree->vocabulary.compute(*this, name, item))
      {
        values.push_back(*value);
        units.emplace_back();
        continue;
      }
    std::string_view rest = item;
    const std::optional<double> value = take_number(rest);
    if (!value)
      refuse(name, "has '" + abbreviate(item) + "' where a number belongs");
    values.push_back(*value);
    units.push_back(unit_in(rest));
  }

  const std::size_t n_bare = std::count(units.begin(), units.end(), "");
  if (n_bare + 1 == count && !units.back().empty())
    units.assign(count, std::string(units.back()));
  else if (n_bare != 0 && n_bare != count)
    refuse(name, "needs a unit after every number, after the last only, or after none");

  for (unsigned i = 0; i < count; ++i)
  {
    try
    {
      values[i] *= units[i].empty() ? 1. : conversion_factor(units[i], unit);
    }
    catch (const InputError &error)
    {
      refuse(name, error.what());
    }
    if (const std::string reason = objection(values[i], range, unit); !reason.empty())
      refuse(name, reason);
  }

  std::vector<std::string> rounded;
  for (const double value : values)
    rounded.push_back(format_number(value, 13));
  ParameterMeanings::set(*this, name, join(rounded, ", "));
  return values;
}

unsigned Parameters::dimension() const
{
  Parameters root = top();
  root.used = true;
  return n_axes > 0 ? n_axes
                    : root.integer("Dimension", 2, {2, 3}, "The dimension of space: 2 or 3.");
}

std::uint64_t Parameters::random_seed() const
{
  return top().integer("Random seed", 1, Range::at_least(0),
                       "Fixes a random tissue, and 'random' and 'draw(k)' in expressions.");
}

double Parameters::real(const std::string &name, const double fallback, const std::string &unit,
                        const Range &range, const std::string &doc) const
{
  const std::string text = declare(name, format_number(fallback), with_unit(doc, unit));
  return numbers(name, text, 1, unit, range)[0];
}

Field Parameters::field(const std::string &name, const double fallback, const std::string &unit,
                        const Range &range, const std::string &doc) const
{
  Field value =
      read_field(name, fallback, unit, range, doc.empty() ? doc : doc + " May be an expression.");
  if (value.varies_in_time())
    refuse(name, time_is_refused);
  return value;
}

Field Parameters::timed_field(const std::string &name, const double fallback,
                              const std::string &unit, const Range &range,
                              const std::string &doc) const
{
  return read_field(name, fallback, unit, range,
                    doc.empty() ? doc : doc + " May be an expression, also of t.");
}

Field Parameters::read_field(const std::string &name, const double fallback,
                             const std::string &unit, const Range &range,
                             const std::string &doc) const
{
  std::string text = declare(name, format_number(fallback), with_unit(doc, unit));
  if (const auto values = attached<std::vector<double>>(name))
  {
    Field array = field_of_cells(values, {describe(name), 0, fallback, unit, range});
    ParameterMeanings::set_digest(*this, name,
                                  concatenate("values with the digest ", mix_all(*values)));
    tree->declared(path_to(name)).value = ParameterFile::in_memory;
    tree->vocabulary.note_array(join(path_to(name), "/"), array, values->size());
    return array;
  }
  if (text == ParameterFile::in_memory)
    refuse(name, "stands for values that a program had in memory. They are a column of that run's "
                 "cells.csv, which a 'Cell table' takes");
  if (is_quantity(text) || text.empty())
    return {numbers(name, text, 1, unit, range)[0]};

  // The default of an entry that overrides an inherited value is that value.
  const EntryPath path = path_to(name);
  if (const ParameterFile::Item *inherited = tree->file.find(tree->source_of(path));
      inherited != nullptr && tree->file.find(path) != nullptr)
  {
    const std::string value =
        is_quantity(inherited->value)
            ? format_number(numbers(name, inherited->value, 1, unit, range)[0])
            : inherited->value;
    tree->declared(path).value = text =
        replace_names(text, [&](const std::string &word)
                      { return word == "default" ? "(" + value + ")" : word; });
  }

  const Vocabulary::Expansion expansion = tree->vocabulary.expand(*this, name, text);
  Field value = compile_expression(
      expansion.source, {describe(name), random_seed(), fallback, unit, range, dimension()});
  ParameterMeanings::set(*this, name, expansion.meaning);
  tree->vocabulary.note_if_drawn(join(path, "/"), value);
  return value;
}

Point Parameters::point(const std::string &name, const Point &fallback, const std::string &unit,
                        const Range &range, const std::string &doc) const
{
  const std::string text =
      declare(name, per_dimension(fallback, dimension()), with_unit(doc, unit));
  return to_point(numbers(name, text, dimension(), unit, range));
}

Box Parameters::box(const std::string &doc) const
{
  const auto corner = [&](const std::string &name, const double unbounded)
  {
    Point p(unbounded, unbounded, unbounded);
    const std::string text = declare(name, "", with_unit(doc + " Empty for no bound.", "µm"));
    if (!text.empty())
      std::copy_n(numbers(name, text, dimension(), "µm", Range::any()).begin(), dimension(),
                  p.begin());
    return p;
  };
  const Box box{corner("Lower corner", -Box::far), corner("Upper corner", Box::far)};
  for (unsigned d = 0; d < dimension(); ++d)
    if (box.upper[d] < box.lower[d])
      refuse("Upper corner", "lies below the lower corner");
  return box;
}

std::vector<std::pair<std::string, Point>> Parameters::named_points(const std::string &name,
                                                                    const std::string &doc) const
{
  std::vector<std::pair<std::string, Point>> points;
  std::set<std::string> names;
  for (const std::string &item : split(declare(name, "", with_unit(doc, "µm")), ';'))
  {
    if (item.empty())
      continue;
    const std::size_t colon = item.rfind(':');
    if (colon == std::string::npos || colon == 0)
      refuse(name, "has '" + abbreviate(item) + "' where 'name: coordinates' belongs");
    const std::string label = trim(item.substr(0, colon));
    if (!names.insert(label).second)
      refuse(name, "uses the name '" + label + "' twice");
    points.emplace_back(
        label, to_point(numbers(name, item.substr(colon + 1), dimension(), "µm", Range::any())));
  }
  return points;
}

std::int64_t Parameters::integer(const std::string &name, const std::int64_t fallback,
                                 const Range &range, const std::string &doc) const
{
  constexpr double exact_limit = 9e15;
  const Range exact{std::max(range.lower, -exact_limit), std::min(range.upper, exact_limit),
                    range.excludes_lower};
  const double value = numbers(name, declare(name, std::to_string(fallback), doc), 1, "", exact)[0];
  if (value != std::floor(value))
    refuse(name, "must be a whole number");
  return static_cast<std::int64_t>(value);
}

std::array<unsigned, 3> Parameters::counts(const std::string &name,
                                           const std::array<unsigned, 3> &fallback,
                                           const std::string &doc) const
{
  const std::vector<double> values = numbers(
      name, declare(name, per_dimension(fallback, dimension()), doc), dimension(), "", {1, 1e6});
  std::array<unsigned, 3> result{1, 1, 1};
  for (unsigned d = 0; d < values.size(); ++d)
  {
    if (values[d] != std::floor(values[d]))
      refuse(name, "must be whole numbers");
    result[d] = static_cast<unsigned>(values[d]);
  }
  return result;
}

bool Parameters::flag(const std::string &name, const bool fallback, const std::string &doc) const
{
  const std::string value = fold(declare(name, fallback ? "true" : "false", doc));
  const bool is_true = value == "true" || value == "yes" || value == "on" || value == "1";
  if (!is_true && value != "false" && value != "no" && value != "off" && value != "0")
    refuse(name, "must be true or false");
  ParameterMeanings::set(*this, name, is_true ? "true" : "false");
  return is_true;
}

std::string Parameters::choice(const std::string &name, const std::vector<std::string> &options,
                               const std::string &doc) const
{
  const std::string all = join(options, ", ");
  const std::string value = unquote(declare(name, options.front(), doc + " One of: " + all + "."));
  const auto plain = [](std::string text)
  {
    for (std::size_t at = text.find("–"); at != std::string::npos; at = text.find("–"))
      text.replace(at, std::string_view("–").size(), "-");
    std::replace(text.begin(), text.end(), '-', ' ');
    return fold(text);
  };
  for (const std::string &option : options)
    if (plain(option) == plain(value))
    {
      ParameterMeanings::set(*this, name, option);
      return option;
    }
  refuse(name, "must be one of: " + all + "." + suggest(value, options));
}

std::string Parameters::text(const std::string &name, const std::string &fallback,
                             const std::string &doc) const
{
  return unquote(declare(name, fallback, doc));
}

std::vector<std::string> Parameters::paths(const std::string &name, const std::string &doc) const
{
  std::vector<std::string> list = split(declare(name, "", doc), ',');
  for (std::string &item : list)
    item = absolute_path(item, *tree->given(path_to(name), used));
  // The printed parameters must find the files from any directory.
  if (used)
  {
    tree->declared(path_to(name)).value = join(list, ", ");
    tree->declared(path_to(name)).files = list;
  }
  return list;
}

std::string Parameters::path(const std::string &name, const std::string &doc) const
{
  const std::string text = declare(name, "", doc);
  if (text.empty())
    return {};
  if (attachment(name))
    refuse(name, "takes a file, and not the data that it was given");
  // A file may move. Whoever reads it can tell whether it has changed.
  ParameterMeanings::set(*this, name, "");
  Tree::Entry &entry = tree->declared(path_to(name));
  entry.files = {absolute_path(text, *tree->given(path_to(name), used))};
  return entry.value = entry.files[0];
}
} // namespace emi
