#include "parameters/cell_values/cell_values.h"

#include "base/hash.h"
#include "base/input_file.h"
#include "base/text.h"

#include <emi/base/error.h>

#include <cstring>

namespace emi
{
namespace
{
constexpr std::size_t largest_table = std::size_t{2} << 30;
constexpr std::size_t longest_title = 200; // Lines.

/// `G_Kr scale (nS/pF)` becomes `g_kr_scale`.
std::string name_for(const std::string_view heading)
{
  std::string name;
  bool has_gap = false;
  for (const char c : fold(heading.substr(0, heading.find_first_of("(["))))
    if (c == '_' || (c >= '0' && c <= '9') || (c >= 'a' && c <= 'z'))
    {
      name += has_gap && !name.empty() ? std::string{'_', c} : std::string{c};
      has_gap = false;
    }
    else
      has_gap = true;
  return name;
}

/// The column `cell`, or else `tag`, if the fields could be a header.
std::optional<std::size_t> key_among(const std::vector<std::string_view> &fields)
{
  for (const char *key : {"cell", "tag"})
    for (std::size_t k = 0; k < fields.size() && fields.size() > 1; ++k)
      if (name_for(fields[k]) == key)
        return k;
  return std::nullopt;
}

std::string_view field_in(const CsvRecords &records, const std::size_t column)
{
  return column < records.fields.size() ? records.fields[column] : "";
}
} // namespace

CellValues::CellValues(std::string path) : file(std::move(path))
{
  const std::string bytes = read_file(file, "cell table", largest_table);
  if (bytes.rfind("PK\3\4", 0) == 0 || bytes.rfind("\xD0\xCF\x11\xE0", 0) == 0)
    throw InputError("The cell table '", file, "' is a workbook. Save its sheet as CSV.");
  text = decode_text(bytes);
  find_header();
  read_keys();
}

std::string CellValues::place(const std::size_t line) const
{
  return concatenate(file, ", line ", line, ": ");
}

// A title may have the word too, so the header is the last such line before the numbers begin.
void CellValues::find_header()
{
  std::size_t first_data_line = SIZE_MAX;
  for (const char candidate : {';', '\t', ','})
  {
    std::optional<CsvRecords> header;
    CsvRecords records(text, candidate);
    while (records.next() && records.line <= longest_title)
      if (key_among(records.fields))
        header = records;
      else if (header && to_number(field_in(records, *key_among(header->fields))))
        break;
    const std::size_t data_line = records.fields.empty() ? SIZE_MAX - 1 : records.line;
    if (!header || data_line >= first_data_line)
      continue;
    first_data_line = data_line;
    separator = candidate;
    header_line = header->line;
    key_column = *key_among(header->fields);
    columns.clear();
    for (const std::string_view heading : header->fields)
      columns.push_back({std::string(heading), name_for(heading)});
  }
  if (columns.empty())
    throw InputError("The cell table '", file,
                     "' has no header with a column 'cell' or 'tag' and one more. Commas, "
                     "semicolons or tabs must stand between the columns.");
  key_name = columns[key_column].name;
}

CsvRecords CellValues::data_records() const
{
  CsvRecords records(text, separator);
  while (records.line < header_line && records.next())
    ;
  // A line of units often follows the names.
  if (CsvRecords ahead = records;
      ahead.next() &&
      std::none_of(ahead.fields.begin(), ahead.fields.end(),
                   [](const std::string_view field)
                   { return !field.empty() && std::strchr("0123456789", field[0]) != nullptr; }))
    return ahead;
  return records;
}

void CellValues::read_keys()
{
  style.emplace(separator);
  for (CsvRecords records = data_records(); records.next();)
  {
    if (records.has_open_quote)
      throw InputError(place(records.line), "a quote is never closed.");
    if (records.fields.size() > columns.size())
      throw InputError(place(records.line), "the row has ", records.fields.size(),
                       " fields, but the header has ", columns.size(), ".",
                       separator == ',' ? " Decimal commas need semicolons between the fields."
                                        : "");
    for (const std::string_view field : records.fields)
      style->learn(field);
  }

  for (CsvRecords records = data_records(); records.next();)
  {
    const std::string field(field_in(records, key_column));
    const auto [key, problem] = style->read(field);
    if (field.empty())
      throw InputError(place(records.line), "the row has values, but its ", key_name,
                       " is missing.");
    if (!(std::abs(key) < 9e15) || key != std::round(key) || (key < 0 && !is_by_tag()))
      throw InputError(
          place(records.line), "the ", key_name, " '", abbreviate(field), "' ",
          problem.empty() ? "must be a whole number, and a cell's is at least 0" : problem, ".");
    rows.push_back({std::llround(key), static_cast<unsigned>(records.line),
                    static_cast<unsigned>(rows.size())});
  }
  if (rows.empty())
    throw InputError(place(header_line), "no row follows the header.");
  std::stable_sort(rows.begin(), rows.end(),
                   [](const Row &a, const Row &b) { return a.key < b.key; });
  for (std::size_t k = 1; k < rows.size(); ++k)
    if (rows[k].key == rows[k - 1].key)
      throw InputError(place(rows[k].line), "the ", key_name, " ", rows[k].key,
                       " has a row already, on line ", rows[k - 1].line, ".");
}

std::optional<std::size_t> CellValues::find(const std::string &name) const
{
  const std::string wanted = fold(name);
  std::optional<std::size_t> found;
  for (std::size_t k = 0; k < columns.size() && wanted != "cell" && wanted != "tag"; ++k)
  {
    if (columns[k].name != wanted)
      continue;
    if (found)
      throw InputError(place(header_line), "the columns '", columns[*found].heading, "' and '",
                       columns[k].heading, "' both have the name '", name, "'. Rename one.");
    found = k;
  }
  return found;
}

std::uint64_t CellValues::load(const std::size_t number)
{
  Column &column = columns[number];
  if (!column.values.empty())
    return column.digest;
  std::vector<double> values;
  values.reserve(rows.size());
  for (CsvRecords records = data_records(); records.next();)
  {
    const std::string_view field = field_in(records, number);
    const auto [value, problem] = style->read(field);
    if (!problem.empty() && !field.empty())
      throw InputError(place(records.line), "'", abbreviate(std::string(field)),
                       "' in the column '", column.heading, "' ", problem, ".");
    values.push_back(value);
  }
  column.digest = is_by_tag() ? 1 : 0;
  for (const Row &row : rows)
    column.digest = mix_all(std::array{values[row.number]}, mix(column.digest, row.key));
  column.values = std::move(values);
  return column.digest;
}

std::vector<CellValues::Row>::const_iterator CellValues::row_from(const std::int64_t key) const
{
  if (key >= 0 && static_cast<std::size_t>(key) < rows.size() && rows[key].key == key)
    return rows.begin() + key;
  return std::partition_point(rows.begin(), rows.end(),
                              [&](const Row &row) { return row.key < key; });
}

double CellValues::value(const std::size_t column, const std::int64_t key) const
{
  const auto row = row_from(key);
  return row != rows.end() && row->key == key ? columns[column].values[row->number] : NAN;
}

std::string CellValues::explain_gap(const std::size_t column, const std::int64_t key) const
{
  const auto row = row_from(key);
  if (row != rows.end() && row->key == key)
    return concatenate(place(row->line), "the ", key_name, " ", key,
                       " has no value in the column '", columns[column].heading, "'.");
  if (key < 0 && !is_by_tag())
    return concatenate(place(header_line), "the rows are those of cells, so the bath has no '",
                       columns[column].heading, "'.");
  const Row &near = row == rows.begin() ? *row : row[-1];
  return concatenate(place(near.line), "the ", key_name, " ", key, " is missing ",
                     row == rows.begin() ? "before" : "after", " this row of the ", key_name, " ",
                     near.key, ".",
                     key == 0 && !is_by_tag() ? " Cells count from 0, as in cells.csv." : "");
}

std::string CellValues::doubt_about_rows(const std::uint64_t n_cells) const
{
  const auto first = row_from(static_cast<std::int64_t>(n_cells));
  if (is_by_tag() || first == rows.end())
    return "";
  return concatenate(place(first->line), "the tissue has the cells 0 to ", n_cells - 1, ", so ",
                     rows.end() - first == 1
                         ? "this row has"
                         : concatenate(rows.end() - first, " rows from this one on have"),
                     " no effect. Is the table that of another tissue?");
}
} // namespace emi
