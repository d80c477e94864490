#include "output/tables/time_series.h"

#include "base/assertions.h"
#include "base/text.h"

#include <emi/base/error.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <numeric>
#include <utility>

namespace emi
{
namespace
{
/// The fields of a line as they stand, with their quotes.
std::vector<std::string> fields_of(const std::string &line)
{
  std::vector<std::string> fields(1);
  bool in_quotes = false;
  for (const char c : line)
  {
    in_quotes = in_quotes != (c == '"');
    if (c == ',' && !in_quotes)
      fields.emplace_back();
    else if (c != '\r')
      fields.back() += c;
  }
  return fields;
}

bool looks_like_formula(const std::string &text)
{
  return !text.empty() && std::string_view("=+-@\t").find(text[0]) != std::string_view::npos;
}

std::string name_in(std::string field)
{
  if (field.size() > 1 && field.front() == '"')
  {
    field = field.substr(1, field.size() - 2);
    for (std::size_t at = field.find("\"\""); at != std::string::npos;
         at = field.find("\"\"", at + 1))
      field.erase(at, 1);
  }
  return field[0] == '\'' && looks_like_formula(field.substr(1)) ? field.substr(1) : field;
}

std::string header_line(const std::vector<std::string> &header)
{
  return "time_ms" + std::string(header.empty() ? "" : ",") + join(header, ",") + "\n";
}
} // namespace

std::string csv_field(const std::string &name)
{
  std::string text = looks_like_formula(name) ? "'" + name : name;
  // These files are read line by line.
  std::replace_if(
      text.begin(), text.end(), [](const char c) { return c == '\n' || c == '\r'; }, ' ');
  if (text.find_first_of(",\";") == std::string::npos)
    return text;
  std::string quoted = "\"";
  for (const char c : text)
    quoted.append(c == '"' ? 2 : 1, c);
  return quoted + "\"";
}

TimeSeries::TimeSeries(std::string path, const std::vector<std::string> &columns, const bool writes)
    : path(std::move(path)), writes(writes), column_of(columns.size())
{
  for (const std::string &name : columns)
    header.push_back(csv_field(name));
  std::iota(column_of.begin(), column_of.end(), 0U);
}

TimeSeries::~TimeSeries()
{
  try
  {
    if (!pending.empty())
      flush();
  }
  catch (const std::exception &)
  {
    // The run is ending with another error, which is the one to report.
  }
}

void TimeSeries::add_row(const double time, const std::vector<double> &values)
{
  AssertDimension(values.size(), column_of.size());
  if (!writes)
    return;
  row.assign(header.size(), NAN);
  for (std::size_t k = 0; k < values.size(); ++k)
    row[column_of[k]] = values[k];
  pending += format_number(time, 12);
  for (const double value : row)
    pending.append(",").append(std::isnan(value) ? "" : format_number(value, 10));
  pending += '\n';
  ++n_rows;
  if (!file || pending.size() > 1U << 16 || since_flush.seconds() > 1)
    flush();
}

void TimeSeries::flush()
{
  if (!writes)
    return;
  if (!file)
    file.emplace(path).write(header_line(header));
  file->write(std::exchange(pending, {}));
  since_flush.lap();
}

std::string TimeSeries::serialize(Archive &archive)
{
  if (writes && !archive.is_loading())
  {
    flush();
    file->sync();
  }
  std::vector<double> count{static_cast<double>(n_rows)};
  const bool is_known =
      archive.global("rows/" + std::filesystem::path(path).filename().string(), count);
  return writes && is_known && archive.is_loading() ? resume(static_cast<std::uint64_t>(count[0]))
                                                    : "";
}

std::string TimeSeries::resume(const std::uint64_t n_kept)
{
  std::ifstream old(path, std::ios::binary);
  std::string line;
  std::vector<std::string> merged;
  if (std::getline(old, line))
  {
    merged = fields_of(line);
    merged.erase(merged.begin());
  }
  const std::size_t n_old = merged.size();
  for (std::size_t k = 0; k < header.size(); ++k)
  {
    column_of[k] = std::find(merged.begin(), merged.end(), header[k]) - merged.begin();
    if (column_of[k] == merged.size())
      merged.push_back(header[k]);
  }
  header = merged;

  // Through a copy, so that being killed here loses nothing.
  const std::string partial = path + partial_suffix;
  file.emplace(partial).write(header_line(header));
  for (; n_rows < n_kept && std::getline(old, line) && !old.eof(); ++n_rows)
    if (pending.append(trim(line)).append(header.size() - n_old, ',').append("\n").size() >
        1U << 16)
      flush();
  flush();
  file->sync();
  rename_file(partial, path);
  file.emplace(path, true);
  return n_rows == n_kept ? ""
                          : concatenate("'", path, "' has lost ", n_kept - n_rows,
                                        " rows from before the checkpoint.");
}

std::vector<std::string>
read_time_series(const std::string &path,
                 const std::function<void(const std::vector<double> &)> &visit)
{
  std::ifstream file(path, std::ios::binary);
  std::string line;
  std::vector<std::string> names;
  if (std::getline(file, line))
    for (const std::string &field : fields_of(line))
      names.push_back(name_in(field));
  std::vector<double> values(names.size());
  while (std::getline(file, line))
  {
    std::string_view rest = line;
    for (double &value : values)
    {
      value = take_number(rest).value_or(NAN);
      rest.remove_prefix(std::min(rest.find(','), rest.size()) +
                         (rest.find(',') == std::string_view::npos ? 0 : 1));
    }
    visit(values);
  }
  return names;
}
} // namespace emi
