#include "parameters/parameter_file.h"

#include "base/input_file.h"
#include "base/text.h"

#include <emi/base/error.h>

#include <algorithm>

namespace emi
{
namespace
{
constexpr std::size_t file_size_limit = 16U << 20;
constexpr unsigned include_limit = 1000;
constexpr unsigned depth_limit = 32;

std::string without_comment(const std::string &line)
{
  std::string text;
  for (std::size_t i = 0; i < line.size() && line[i] != '#'; ++i)
    text += line[i] == '\\' && line[i + 1] == '#' ? line[++i] : line[i];
  return trim(text);
}

/// A program may change its working directory before a path is used.
std::filesystem::path anchored(const std::filesystem::path &directory)
{
  std::error_code ignored;
  return std::filesystem::current_path(ignored) / directory;
}

std::string excerpt(const std::string &line)
{
  std::string text = line.substr(0, 60);
  std::replace_if(
      text.begin(), text.end(), [](const unsigned char c) { return c < ' '; }, ' ');
  return text;
}
} // namespace

std::string path_key(const EntryPath &path)
{
  std::string key;
  for (const std::string &name : path)
    key += fold(name) + '\n';
  return key;
}

std::string unquote(const std::string &text)
{
  const bool quoted =
      text.size() > 1 && text.front() == text.back() && (text[0] == '"' || text[0] == '\'');
  return quoted ? text.substr(1, text.size() - 2) : text;
}

std::string escape_for_parameter_file(const std::string &text)
{
  std::string escaped;
  for (const char c : text)
    escaped += c == '#' ? "\\#" : std::string(1, c == '\n' ? ' ' : c);
  return escaped;
}

void ParameterFile::read(const std::filesystem::path &file)
{
  const std::string text = read_file(file, "parameter file", file_size_limit);
  std::error_code ignored;
  open_files.push_back(std::filesystem::canonical(file, ignored));
  parse(text, file);
  open_files.pop_back();
}

void ParameterFile::parse(const std::string &text, const std::filesystem::path &file)
{
  const std::size_t depth = current.size();
  const std::vector<std::string> lines = split(decode_text(text), '\n');
  for (std::size_t i = 0; i < lines.size(); ++i)
  {
    const std::string origin = concatenate(file.string(), ", line ", i + 1);
    std::string line = without_comment(lines[i]);
    while (!line.empty() && line.back() == '\\' && i + 1 < lines.size())
    {
      line.pop_back();
      line += without_comment(lines[++i]);
    }
    if (!line.empty())
      parse_statement(line, file, origin, depth);
  }
  if (current.size() > depth)
    throw InputError(subsection_list[subsection_by_key.at(path_key(current))].origin,
                     ": the subsection '", current.back(), "' is never closed. Add 'end'.");
}

void ParameterFile::parse_statement(const std::string &line, const std::filesystem::path &file,
                                    const std::string &origin, const std::size_t depth_of_file)
{
  const std::size_t gap = std::min(line.find_first_of(" \t"), line.size());
  const std::string keyword = fold(line.substr(0, gap));
  const std::string rest = trim(line.substr(gap));
  const std::size_t equals = rest.find('=');

  if (keyword == "set" && equals != std::string::npos && equals > 0)
    set(trim(rest.substr(0, equals)),
        {{}, trim(rest.substr(equals + 1)), origin, anchored(file.parent_path())});
  else if (keyword == "subsection" && !rest.empty())
    enter(rest, origin);
  else if (keyword == "include" && !rest.empty())
    include(file.parent_path() / unquote(rest), origin);
  else if (keyword == "end" && rest.empty())
  {
    if (current.size() == depth_of_file)
      throw InputError(origin, ": this 'end' closes no subsection. Remove it.");
    current.pop_back();
  }
  else
    throw InputError(origin, ": cannot read '", excerpt(line),
                     "'. A line is 'set Name = value', 'subsection Name', 'end' or "
                     "'include file'.");
}

void ParameterFile::include(const std::filesystem::path &file, const std::string &origin)
{
  std::error_code missing;
  const std::filesystem::path target = std::filesystem::canonical(file, missing);
  if (missing)
    throw InputError(origin, ": cannot include '", file.string(), "': ", missing.message(), ".");
  if (std::find(open_files.begin(), open_files.end(), target) != open_files.end())
    throw InputError(origin, ": including '", file.string(),
                     "' makes a cycle, since that file leads here. Remove one include.");
  if (++n_includes > include_limit)
    throw InputError(origin, ": more than ", include_limit, " includes.");
  read(file);
}

void ParameterFile::enter(const std::string &name, const std::string &origin)
{
  if (current.size() == depth_limit)
    throw InputError(origin, ": subsections nest more than ", depth_limit, " deep. Add 'end'.");
  current.push_back(name);
  if (subsection_by_key.emplace(path_key(current), subsection_list.size()).second)
    subsection_list.push_back({current, "", origin, {}});
}

void ParameterFile::set(const std::string &name, Item item)
{
  item.path = current;
  item.path.push_back(name);
  const auto [known, is_new] = entry_by_key.emplace(path_key(item.path), entry_list.size());
  if (is_new)
    entry_list.emplace_back();
  entry_list[known->second] = std::move(item);
}

void ParameterFile::override_entry(const std::string &assignment)
{
  // As in a file, a name or a value is one line. Names become the headers of tables.
  const std::string text = join(split(decode_text(assignment), '\n'), " ");
  const std::size_t equals = text.find('=');
  const EntryPath path = split(text.substr(0, equals), '/');
  if (equals == std::string::npos || path.empty() ||
      std::find(path.begin(), path.end(), "") != path.end())
    throw InputError("--set '", abbreviate(text), "' is not of the form 'Section/Entry=value'.");

  for (std::size_t i = 0; i + 1 < path.size(); ++i)
    enter(path[i], "--set");
  set(path.back(), {{}, trim(text.substr(equals + 1)), "--set", anchored({})});
  current.clear();
}

void ParameterFile::attach(const std::string &entry, std::shared_ptr<const std::any> data)
{
  if (entry.find_first_of("=\n") != std::string::npos)
    throw InputError("'", abbreviate(entry), "' is not of the form 'Section/Entry'.");
  // A few numbers may also be a point or a list, which are read as text.
  constexpr std::size_t longest_list = 100;
  std::vector<std::string> items;
  if (const auto *numbers = std::any_cast<std::vector<double>>(data.get());
      numbers != nullptr && numbers->size() <= longest_list)
    for (const double number : *numbers)
      items.push_back(format_number(number));
  override_entry(entry + "=" + (items.empty() ? in_memory : join(items, ", ")));
  entry_list[entry_by_key.at(path_key(split(decode_text(entry), '/')))].data = std::move(data);
}

const ParameterFile::Item *ParameterFile::find(const EntryPath &path) const
{
  const auto known = entry_by_key.find(path_key(path));
  return known == entry_by_key.end() ? nullptr : &entry_list[known->second];
}
} // namespace emi
