#include "parameters/vocabulary.h"

#include "base/text.h"
#include "parameters/formula.h"
#include "parameters/parameter_meanings.h"
#include "parameters/parameter_tree.h"
#include "parameters/units.h"

namespace emi
{
namespace
{
constexpr const char *constants_section = "Constants";
constexpr const char *constant_doc =
    "A number or an expression, with a name of your choice. Every expression can use it, and so "
    "can every entry that is a number.";
constexpr const char *table_entry = "Cell table";
constexpr const char *table_doc =
    "A CSV file with a column 'cell' or 'tag'. Each other column is a name in expressions.";
constexpr std::string_view other_prefix = "other_";

/// Constants that use each other twice double in length from one to the next.
constexpr std::size_t longest_expansion = 100000;
constexpr std::size_t deepest_nesting = 100;

std::string without_spaces(std::string text)
{
  text.erase(
      std::remove_if(text.begin(), text.end(), [](const char c) { return c == ' ' || c == '\t'; }),
      text.end());
  return text;
}
} // namespace

Vocabulary &Vocabulary::of(const Parameters &parameters)
{
  return parameters.tree->vocabulary;
}

void Vocabulary::declare(const Parameters &root)
{
  root.unused().text(table_entry, "", table_doc);
  const Parameters section = root.subsection(constants_section).unused();
  if (section.entries().empty())
    section.text("example", "", constant_doc);
  for (const std::string &name : section.entries())
  {
    section.text(name, "", constant_doc);
    if (!is_name(name))
      section.refuse(name, "needs a name of letters, digits and '_' that starts with no digit");
    if (is_built_in(name))
      section.refuse(name, "has a name that expressions know already. Choose another");
  }
}

bool Vocabulary::defines(const std::string &name)
{
  return name == constants_section || name == table_entry;
}

CellValues *Vocabulary::open_table(const Parameters &root)
{
  if (const ParameterFile::Item *given = root.tree->file.find({table_entry});
      !table && given != nullptr && !given->value.empty())
  {
    const std::string path = std::filesystem::absolute(given->directory / unquote(given->value));
    table = known_table && known_table->path() == path ? known_table
                                                       : std::make_shared<CellValues>(path);
  }
  return table.get();
}

std::string Vocabulary::expand_constant(const Parameters &root, const std::string &name)
{
  std::string key = fold(name);
  if (constants.count(key) != 0)
    return key;
  const Parameters section = root.subsection(constants_section);
  const std::string own_name = root.tree->file.find(section.path_to(name))->path.back();
  const std::string text = section.text(own_name, "", constant_doc);
  if (std::count(open_constants.begin(), open_constants.end(), key) > 0)
    section.refuse(own_name, "is defined by itself, through " + join(open_constants, " and "));
  if (open_constants.size() > deepest_nesting)
    section.refuse(own_name, "lies behind too many other constants");
  if (text == ParameterFile::in_memory)
    section.refuse(
        own_name,
        "takes no value for each cell. Give those to the entry itself, or in a 'Cell table'");
  if (is_quantity(text) && !to_number(text))
    section.refuse(own_name, "has a unit, which expressions do not take. Give the number alone, in "
                             "the unit of the entries that use it");

  open_constants.push_back(key);
  const Expansion expansion = expand(section, own_name, text);
  open_constants.pop_back();
  ParameterMeanings::set(section, own_name, expansion.meaning);
  // Its value is then that of each entry that uses it.
  const bool uses_default = expansion.source.text.find("default") != std::string::npos;
  if (!uses_default)
  {
    const Field value = compile_expression(
        expansion.source, {section.describe(own_name), root.unused().random_seed()});
    if (Formula::inputs_of(value) == 0)
      ParameterMeanings::set(section, own_name, format_number(value({}), 13));
    note_if_drawn(concatenate(constants_section, "/", own_name), value);
  }
  constants.emplace(key, expansion);
  return key;
}

Vocabulary::Expansion Vocabulary::expand(const Parameters &section, const std::string &entry,
                                         const std::string &text)
{
  const Parameters root = section.top();
  std::map<std::string, std::string> meanings;
  std::size_t length = 0;
  const auto replace = [&](const std::string &name) -> std::string
  {
    const bool is_constant =
        !is_built_in(name) && root.tree->file.find({constants_section, name}) != nullptr;
    CellValues *values = open_table(root);
    std::optional<std::size_t> column = values != nullptr ? values->find(name) : std::nullopt;
    const bool is_of_other =
        values != nullptr && !column && !is_built_in(name) && name.rfind(other_prefix, 0) == 0;
    if (is_of_other)
      column = values->find(name.substr(other_prefix.size()));
    if (column && (is_constant || is_built_in(name)))
      section.refuse(entry, concatenate("uses '", name,
                                        "', which is both a column of the 'Cell table' and ",
                                        is_constant ? "a constant" : "a built-in name",
                                        ". Rename the column"));
    if (is_constant)
    {
      const Expansion &constant = constants.at(expand_constant(root, name));
      if ((length += constant.source.text.size()) > longest_expansion)
        section.refuse(entry, "is too long once its constants are written out");
      meanings[name] = "(" + constant.meaning + ")";
      return "(" + constant.source.text + ")";
    }
    if (!column)
      return name;
    root.path(table_entry, table_doc);
    is_table_used = true;
    meanings[name] = concatenate(fold(name), "[", std::hex, values->load(*column), "]");
    return ExpressionSource::look_up(*column, is_of_other);
  };
  const std::string expanded = replace_names(text, replace);
  return {
      {expanded, is_table_used ? table : nullptr},
      without_spaces(replace_names(text, [&](const std::string &name)
                                   { return meanings.count(name) != 0 ? meanings[name] : name; }))};
}

std::optional<double> Vocabulary::compute(const Parameters &section, const std::string &entry,
                                          const std::string &text)
{
  const ExpressionSource source = expand(section, entry, text).source;
  Field value;
  try
  {
    value = compile_expression(source, {section.describe(entry)});
  }
  catch (const InputError &)
  {
    if (source.text != text)
      throw;
    return std::nullopt;
  }
  if (value.varies_in_time())
    section.refuse(entry, time_is_refused);
  if (!value.is_constant())
    section.refuse(entry,
                   "must be a number, or follow from 'Constants' that are numbers. It cannot "
                   "vary with the place or the cell");
  return value({});
}

void Vocabulary::note_array(const std::string &name, const Field &field, const std::size_t n_values)
{
  if (array_sizes.emplace(name, n_values).second)
    drawn_fields.emplace_back(name, field);
}

void Vocabulary::check_arrays(const std::uint64_t n_cells) const
{
  for (const auto &[name, n_values] : array_sizes)
    if (n_values != n_cells)
      throw InputError("'", name, "' has ", n_values, " values, but the tissue has ", n_cells,
                       " cells.");
}

void Vocabulary::note_if_drawn(const std::string &name, const Field &field)
{
  if ((Formula::inputs_of(field) & Formula::chance) != 0 &&
      std::none_of(drawn_fields.begin(), drawn_fields.end(),
                   [&](const auto &known) { return known.first == name; }))
    drawn_fields.emplace_back(name, field);
}
} // namespace emi
